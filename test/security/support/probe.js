// A service that tells its callers who they are, and every security mode that it can be reached in.
import { operation, param, secretsEqual, serviceContract, ServiceHost, t } from 'channel-factory';
import { basicHttpBinding, wsHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';
import { account } from './account.js';

export { account };
export const token = 'a-throw-away-token';

export const Probe = serviceContract({
  name: 'Probe',
  namespace: 'urn:security',
  operations: {
    whoAmI: operation({ name: 'WhoAmI', returns: t.string }),
    echo: operation({ name: 'Echo', params: [param('text', t.string)], returns: t.string }),
    forbidden: operation({ name: 'Forbidden', returns: t.string }),
  },
});

export const Caller = serviceContract({
  name: 'Caller',
  namespace: 'urn:security',
  operations: { callBack: operation({ name: 'CallBack', returns: t.string }) },
  callbacks: { greet: operation({ name: 'Greet', params: [param('name', t.string)], returns: t.string }) },
});

export const probe = {
  whoAmI: ({ identity }) => (identity ? `${identity.authenticationType} ${identity.name}` : 'anonymous'),
  echo: (text) => text,
  forbidden: () => 'This must never be seen.',
};

export const caller = { callBack: ({ callback, identity }) => callback.greet(identity.name) };

/** The hooks of a host that knows the one account and the one token. */
export const hooks = {
  authenticate: ({ userName, password }) =>
    userName === 'alice' && secretsEqual(password, account.password) && { name: userName },
  authenticateToken: (caller) => secretsEqual(caller.token, token) && { name: 'alice' },
  passwordOf: ({ userName, domain }) => userName === 'alice' && domain === account.domain && account.password,
  authorize: ({ operation }) => operation.name !== 'Forbidden',
};

/** A host warns of hooks that no endpoint uses. */
export const hooksFor = ({ security }) =>
  security.clientCredential === 'none' ? { authorize: hooks.authorize } : hooks;

const BINDINGS = {
  basicHttp: basicHttpBinding,
  wsHttp: wsHttpBinding,
  netTcp: netTcpBinding,
  webSocket: webSocketBinding,
};
const SCHEMES = { basicHttp: 'http', wsHttp: 'http', webSocket: 'ws' };

/** What `whoAmI` answers, by `clientCredential`. */
const CALLERS = {
  none: 'anonymous',
  basic: 'basic alice',
  digest: 'digest TESTDOM\\alice',
  bearer: 'bearer alice',
  ntlm: 'ntlm TESTDOM\\alice',
  windows: 'ntlm TESTDOM\\alice',
  certificate: 'certificate CN=alice',
  userName: 'userName alice',
};

/** One way to secure the service. `details` are those of the security option, and `transferMode`. */
export function mode(binding, securityMode, clientCredential, { transferMode, ...details } = {}) {
  const isClear = securityMode === 'transportCredentialOnly' || details.allowInsecureTransport;
  const scheme = binding === 'netTcp' ? 'net.tcp' : SCHEMES[binding] + (isClear ? '' : 's');
  const name = [binding, scheme, clientCredential, transferMode, ...Object.entries(details).flat()]
    .filter((it) => it !== undefined)
    .join(' ');
  return {
    name,
    binding,
    scheme,
    transferMode,
    security: { mode: securityMode, clientCredential, ...details },
    usesTls: !isClear && !(binding === 'netTcp' && clientCredential === 'windows'),
    caller: CALLERS[clientCredential],
  };
}

const MESSAGE = 'transportWithMessageCredential';
const HTTP_CREDENTIALS = ['basic', 'digest', 'bearer', 'ntlm', 'windows'];

/** A user name in the message. */
export const withUserName = (binding, details) => mode(binding, MESSAGE, 'userName', details);

export const modes = [
  ...['basicHttp', 'webSocket'].flatMap((binding) => [
    ...['none', 'certificate', ...HTTP_CREDENTIALS].map((credential) => mode(binding, 'transport', credential)),
    ...HTTP_CREDENTIALS.map((credential) => mode(binding, 'transportCredentialOnly', credential)),
    mode(binding, MESSAGE, 'userName'),
  ]),
  mode('basicHttp', 'transport', 'windows', { extendedProtection: 'always' }),
  mode('basicHttp', 'transport', 'ntlm', { extendedProtection: 'always' }),
  mode('basicHttp', 'transport', 'windows', { transferMode: 'streamed' }),
  mode('basicHttp', 'transport', 'digest', { transferMode: 'streamed' }),
  mode('basicHttp', MESSAGE, 'userName', { includeTimestamp: false }),
  mode('wsHttp', 'transport', 'windows'),
  mode('wsHttp', MESSAGE, 'userName'),
  mode('wsHttp', MESSAGE, 'userName', { trustVersion: '1.3' }),
  mode('wsHttp', MESSAGE, 'userName', { algorithmSuite: 'basic256Sha256' }),
  mode('wsHttp', MESSAGE, 'userName', { establishSecurityContext: false }),
  ...['none', 'certificate', 'windows'].map((credential) => mode('netTcp', 'transport', credential)),
  mode('netTcp', 'transport', 'windows', { protectionLevel: 'sign' }),
  mode('netTcp', 'transport', 'windows', { protectionLevel: 'none' }),
  mode('netTcp', 'transport', 'windows', { transferMode: 'streamed' }),
  mode('netTcp', 'transport', 'certificate', { transferMode: 'streamed' }),
  mode('netTcp', MESSAGE, 'userName'),
  mode('netTcp', MESSAGE, 'userName', { transferMode: 'streamed' }),
];

export function bindingOf({ binding, security, transferMode }) {
  return BINDINGS[binding]({ security, transferMode });
}

/** The options of a client that the hooks let in. `tls` has `ca`, and `certificate` is the client's own. */
export function clientOptionsOf({ security: { clientCredential }, usesTls }, { ca, certificate }) {
  const { userName, password } = account;
  const credentials = {
    basic: { userName, password },
    userName: { userName, password },
    bearer: { token },
    digest: account,
    ntlm: account,
    windows: account,
  };
  return {
    credentials: credentials[clientCredential],
    tls: usesTls ? { ca, ...(clientCredential === 'certificate' && certificate) } : undefined,
  };
}

/** Opens a host with one endpoint in this mode, on a port of its own. */
export async function openProbe(mode, options, { contract = Probe, service = probe } = {}) {
  const host = new ServiceHost(contract, service, { ...hooksFor(mode), ...options });
  const endpoint = host.addEndpoint(bindingOf(mode), `${mode.scheme}://localhost:0/probe`);
  await host.open();
  return { host, address: endpoint.address };
}
