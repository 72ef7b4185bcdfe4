import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { vi } from 'vitest';
import { ca } from '../../security/support/clients.js';
import { account } from '../../security/support/probe.js';
import { buildDotnet } from '../support/csharp.js';
import { runProcess, startProcess } from '../support/process.js';

/** The same user, as the KDC knows her. */
export const principal = { ...account, domain: 'EXAMPLE.TEST' };

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

// With no look-ups, an unknown realm fails at once and nothing leaves the machine.
const configurationOf = (folder, port) => `
[libdefaults]
  default_realm = EXAMPLE.TEST
  dns_lookup_kdc = false
  dns_lookup_realm = false
  dns_uri_lookup = false
  dns_canonicalize_hostname = false
  rdns = false
  qualify_shortname = ""
  udp_preference_limit = 1
[kdcdefaults]
  kdc_listen = 127.0.0.1:${port}
  kdc_tcp_listen = 127.0.0.1:${port}
[realms]
  EXAMPLE.TEST = {
    kdc = 127.0.0.1:${port}
    database_name = ${folder}/principals
    key_stash_file = ${folder}/stash
  }
  SILENT.TEST = {
    kdc = 127.0.0.1:SILENT_PORT
  }
`;

/**
 * Starts a KDC from a temporary folder, and points this process and its children at it. `startPeer` starts .NET with
 * the test's authority, accounts and keys. `silentKdc` serves the realm SILENT.TEST, and never answers.
 */
export async function startRealm() {
  const folder = mkdtempSync(join(tmpdir(), 'channel-factory-realm-'));
  const write = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const silentKdc = createServer().listen(0, '127.0.0.1');
  await once(silentKdc, 'listening');
  const port = await freePort();
  const configuration = write(
    'krb5.conf',
    configurationOf(folder, port).replace('SILENT_PORT', silentKdc.address().port),
  );
  const keytab = join(folder, 'service.keytab');
  Object.assign(process.env, {
    PATH: `${process.env.PATH}:/usr/sbin`,
    KRB5_CONFIG: configuration,
    KRB5_KDC_PROFILE: configuration,
    KRB5CCNAME: join(folder, 'tickets'),
    KRB5RCACHEDIR: folder,
  });

  await runProcess('kdb5_util', ['create', '-s', '-P', 'a-throw-away-master-key']);
  const services = ['host/localhost', 'HTTP/localhost', 'host/svc.example.test', 'orders'];
  const commands = services.flatMap((name) => [`addprinc -randkey ${name}`, `ktadd -k ${keytab} ${name}`]);
  await runProcess('kadmin.local', [], {
    input: [`addprinc -pw ${account.password} alice`, ...commands, ''].join('\n'),
  });
  const running = [await startProcess('sh', ['-c', 'echo ready; exec krb5kdc -n'])];
  await vi.waitFor(
    async () => {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'connect');
      socket.destroy();
    },
    { timeout: 30_000 },
  );

  const program = await buildDotnet(new URL('./peer/', import.meta.url));
  const env = {
    SSL_CERT_FILE: write('authority.pem', ca),
    NTLM_USER_FILE: write('accounts', `${account.domain}:${account.userName}:${account.password}\n`),
    KRB5_KTNAME: keytab,
    no_proxy: 'localhost,127.0.0.1',
  };
  return {
    keytab,
    silentKdc,
    /** Puts the user's ticket where a client without a password looks for it. */
    kinit: () => runProcess('kinit', ['alice'], { input: `${account.password}\n` }),
    kdestroy: () => runProcess('kdestroy'),
    /** Gives a function that sends a command and gives its result. */
    async startPeer(args = [], moreEnv = {}) {
      const peer = await program.start(args, { env: { ...env, ...moreEnv } });
      running.push(peer);
      return async (command) => {
        const { result, error } = await peer.ask(command);
        if (error !== undefined) throw new Error(error);
        return result;
      };
    },
    async stop() {
      silentKdc.close();
      await Promise.all(running.map((process) => process.stop()));
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
