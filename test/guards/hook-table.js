// Every public hook that takes part in a call. `use(hook)` gives the settings that install it, `works` is a sound
// implementation, and `fails` is the code of a call that meets a broken one. Without `fails` that call succeeds.
import { Readable } from 'node:stream';
import { InstanceProvider, clientChannel, dataContract, perCall, perSession, t } from 'channel-factory';
import { durable, memoryStore } from 'channel-factory/durable';
import { logCalls } from 'channel-factory/interceptors';
import { traceCalls } from 'channel-factory/opentelemetry';
import { keyFile, signed, unsigned } from '../message-security/federation/assertions.js';

export const service = {
  next: (n) => n + 1,
  crash() {
    throw new Error('A slip in a handler.');
  },
  up: async (stream) => (await Readable.from(stream).toArray(), 2),
  down: () => new Uint8Array(1),
};

const pass = (_call, next) => next();
const observing = (observer) => (call, next) => (call.observe(observer), next());
const after = (hook) => (_call, next) => next().then((result) => Promise.resolve(hook()).then(() => result));
const identity = () => ({ name: 'ada' });
const credentials = { userName: 'ada', password: 'made up' };
const overHttp = (clientCredential) => ({ mode: 'transportCredentialOnly', clientCredential });
const inMessage = {
  mode: 'transportWithMessageCredential',
  clientCredential: 'userName',
  allowInsecureTransport: true,
};
const samlToken = { xml: signed(unsigned({ audience: 'urn:guarded' })) };
const federated = (host, issuedToken) => ({
  binding: { security: { ...inMessage, clientCredential: 'issuedToken', issuedToken: { keyType: 'bearer' } } },
  host: { trustedIssuers: [{ certificate: keyFile('sts.pem') }], audiences: ['urn:guarded'], ...host },
  client: { credentials: { issuedToken } },
});
const WEB = ['http', 'websocket'];
const state = dataContract({ name: 'State', members: { n: t.int } });
const kept = (options) => durable({ state, create: () => ({ n: 0 }), ...options }, () => service);
const unreachable = { get: () => Promise.reject(new Error('Down.')), swap: () => Promise.reject(new Error('Down.')) };

/** A stream whose first piece is whatever the hook gives. */
const sourceOf = (hook) => ({
  [Symbol.asyncIterator]() {
    let pieces = 0;
    return { next: () => (pieces++ > 0 ? { done: true } : hook()) };
  },
});
const piece = () => ({ done: false, value: new Uint8Array(1) });
const download = async (channel) => (await Readable.from(await channel.down()).toArray(), 2);

export const hooks = [
  // Those that decide. A broken one fails its own call.
  { name: 'authorize', use: (authorize) => ({ host: { authorize } }), works: () => true, fails: /FAULT/ },
  { name: 'interceptors of a host', use: (hook) => ({ host: { interceptors: [hook] } }), works: pass, fails: /FAULT/ },
  {
    name: 'interceptors of a host, after next',
    use: (hook) => ({ host: { interceptors: [after(hook)] } }),
    fails: /FAULT/,
  },
  {
    name: 'interceptors of a client',
    use: (hook) => ({ client: { interceptors: [hook] } }),
    works: pass,
    fails: /BROKEN|TIMEOUT/,
  },
  {
    name: 'interceptors of a client, after next',
    use: (hook) => ({ client: { interceptors: [after(hook)] } }),
    fails: /BROKEN|TIMEOUT/,
  },
  { name: 'perCall', use: (make) => ({ service: perCall(make) }), works: () => service, fails: /FAULT/ },
  { name: 'perSession', use: (make) => ({ service: perSession(make) }), works: () => service, fails: /FAULT/ },
  {
    name: 'InstanceProvider',
    use: (provide) => ({ service: new InstanceProvider(provide) }),
    works: ({ run }) => run(service),
    fails: /FAULT/,
  },
  { name: 'validator', use: (validate) => ({ validate }), works: (value) => ({ value }), fails: /FAULT/ },
  { name: 'create', use: (create) => ({ service: kept({ create }) }), works: () => ({ n: 0 }), fails: /FAULT/ },
  {
    name: 'store',
    use: (swap) => ({ service: kept({ store: { ...memoryStore(), swap }, onStoreError() {} }) }),
    works: async () => true,
    fails: /FAULT/,
  },
  {
    name: 'authenticate, over HTTP',
    only: WEB,
    use: (authenticate) => ({
      binding: { security: overHttp('basic') },
      host: { authenticate },
      client: { credentials },
    }),
    works: identity,
    fails: /SECURITY_FAILED/,
  },
  {
    name: 'authenticate, in the message',
    use: (authenticate) => ({ binding: { security: inMessage }, host: { authenticate }, client: { credentials } }),
    works: identity,
    fails: /SECURITY_FAILED/,
  },
  {
    name: 'authenticateToken',
    only: WEB,
    use: (authenticateToken) => ({
      binding: { security: overHttp('bearer') },
      host: { authenticateToken },
      client: { credentials: { token: 'a' } },
    }),
    works: identity,
    fails: /SECURITY_FAILED/,
  },
  {
    name: 'passwordOf',
    use: (passwordOf, transport) => ({
      binding: {
        security: transport === 'tcp' ? { mode: 'transport', clientCredential: 'windows' } : overHttp('ntlm'),
      },
      host: { passwordOf },
      client: { credentials },
    }),
    works: () => credentials.password,
    fails: /SECURITY_FAILED|CONNECTION_LOST|BINDING_MISMATCH/,
  },
  {
    name: 'authenticateCertificate',
    use: (authenticateCertificate) => ({
      hasTls: true,
      binding: { security: { mode: 'transport', clientCredential: 'certificate' } },
      host: { authenticateCertificate },
    }),
    works: identity,
    fails: /SECURITY_FAILED|CONNECTION_LOST|BINDING_MISMATCH/,
  },
  {
    name: 'authenticateIssuedToken',
    only: ['tcp'],
    use: (authenticateIssuedToken) => federated({ authenticateIssuedToken }, samlToken),
    works: identity,
    fails: /SECURITY_FAILED|TIMEOUT|CONNECTION_LOST/,
  },
  {
    name: 'issuedToken',
    only: ['tcp'],
    use: (issuedToken) => ({ ...federated({}, issuedToken), isClientsDeadline: true }),
    works: () => samlToken,
    fails: /SECURITY_FAILED|TIMEOUT/,
  },
  {
    name: 'token',
    only: WEB,
    use: (token) => ({
      binding: { security: overHttp('bearer') },
      host: { authenticateToken: identity },
      client: { credentials: { token } },
    }),
    works: () => 'a',
    fails: /SECURITY_FAILED|TIMEOUT|ENDPOINT_NOT_FOUND/,
  },
  ...['buffered', 'streamed'].flatMap((transferMode) => [
    {
      name: `a client's stream, ${transferMode}`,
      use: (hook) => ({
        binding: { transferMode },
        isClientsDeadline: true,
        call: (channel) => channel.up(sourceOf(hook)),
      }),
      works: piece,
      fails: /BROKEN|ABORTED|TIMEOUT|CONNECTION_LOST/,
    },
    {
      name: `a host's stream, ${transferMode}`,
      use: (hook) => ({
        binding: { transferMode },
        service: { ...service, down: () => sourceOf(hook) },
        call: download,
      }),
      works: piece,
      fails: /FAULT|CONNECTION_LOST/,
    },
  ]),

  // Those that only listen. A broken one changes nothing.
  { name: 'onError', use: (onError) => ({ host: { onError }, first: (channel) => channel.crash() }), fails: /FAULT/ },
  {
    name: 'onWarning',
    use: (onWarning) => ({ host: { onWarning, authenticate: identity } }),
  },
  {
    name: 'onAuthenticationFailure',
    use: (onAuthenticationFailure) => {
      let logons = 0;
      const authenticate = () => logons++ > 0 && identity();
      return {
        binding: { security: inMessage },
        host: { authenticate, onAuthenticationFailure },
        client: { credentials },
      };
    },
    fails: /SECURITY_FAILED/,
  },
  {
    name: 'onStoreError',
    use: (onStoreError) => {
      const stores = [unreachable];
      const swap = (...args) => (stores.shift() ?? memoryStore()).swap(...args);
      return { service: kept({ store: { ...memoryStore(), swap }, onStoreError }) };
    },
    fails: /FAULT/,
  },
  { name: 'onReplyHeaders', use: (onReplyHeaders) => ({ options: { onReplyHeaders } }) },
  { name: 'onReplyAttachments', use: (onReplyAttachments) => ({ options: { onReplyAttachments } }) },
  { name: 'observe, on a client', use: (hook) => ({ client: { interceptors: [observing(hook)] } }) },
  { name: 'observe, on a host', use: (hook) => ({ host: { interceptors: [observing(hook)] } }) },
  {
    name: 'log',
    use: (log) => ({ host: { interceptors: [logCalls({ log })] }, client: { interceptors: [logCalls({ log })] } }),
  },
  {
    name: 'tracerProvider',
    modes: ['throws'],
    use: (startSpan) => ({
      client: { interceptors: [traceCalls({ tracerProvider: { getTracer: () => ({ startSpan }) } })] },
    }),
    works: () => ({ spanContext: () => ({}), setAttribute() {}, setAttributes() {}, setStatus() {}, end() {} }),
  },
  {
    name: "a channel's listener",
    use: (listener) => ({ prepare: (channel) => clientChannel(channel).on('opened', listener) }),
  },
  {
    name: 'dispose',
    isAwaited: true,
    use: (dispose) => ({ service: perCall(() => ({ ...service, [Symbol.asyncDispose]: dispose })) }),
  },
];
