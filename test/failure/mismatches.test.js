import { ServiceHost } from 'channel-factory';
import { expect, onTestFinished, test } from 'vitest';
import { ca, certificate, hostTls } from '../security/support/clients.js';
import { Probe, bindingOf, clientOptionsOf, hooks, mode, probe } from '../security/support/probe.js';
import { factoryOf } from './support.js';

const MESSAGE = 'transportWithMessageCredential';
const SCHEMES = { basicHttp: 'http', wsHttp: 'http', webSocket: 'ws', netTcp: 'net.tcp' };

const kinds = Object.entries(SCHEMES).flatMap(([binding, scheme]) => [
  { name: `${binding} unsecured`, binding, scheme, security: { mode: 'none' }, usesTls: false },
  mode(binding, 'transport', 'none'),
  mode(binding, 'transport', 'windows'),
  mode(binding, MESSAGE, 'userName'),
]);

const isTcp = ({ binding }) => binding === 'netTcp';
const bindingFor = (kind) => bindingOf(kind.security.mode === 'none' ? { ...kind, security: 'none' } : kind);

/** What the error must tell the client to change. Only the outermost difference can be seen. */
function adviceFor(client, host) {
  if (isTcp(client) !== isTcp(host)) return isTcp(host) ? /netTcpBinding/ : /basicHttpBinding|HTTP (binding|address)/;
  if (isTcp(host) && host.security.mode === 'none') return /'none' for an unsecured/;
  if (isTcp(host) && client.usesTls !== host.usesTls) return host.usesTls ? /for TLS/ : /for Windows security/;
  if (isTcp(host) && !host.usesTls) return /for Windows security/;
  if (client.usesTls !== host.usesTls) return host.usesTls ? /https:/ : /http:.* address/;
  const wants = host.security.clientCredential;
  if (wants === 'windows' && client.security.clientCredential !== wants) return /clientCredential to "windows"/;
  if (client.binding !== host.binding) return new RegExp(`${host.binding}Binding`);
  return wants === 'userName' ? new RegExp(MESSAGE) : /mode: 'transport'|did not issue a security context/;
}

/** A client may have credentials that a host never asks for. */
const fits = (client, host) =>
  client === host ||
  (client.binding === host.binding &&
    !isTcp(host) &&
    host.security.clientCredential === 'none' &&
    client.security.clientCredential === 'windows');

test.each(kinds)('every other binding is told what to use for $name', async (kind) => {
  const host = new ServiceHost(Probe, probe, { ...hooks, tls: hostTls, onWarning() {} });
  const endpoint = host.addEndpoint(bindingFor(kind), `${kind.scheme}://localhost:0/probe`);
  onTestFinished(() => host.abort());
  await host.open();
  for (const client of kinds) {
    const address = endpoint.address.replace(/^[^:]+/, client.scheme);
    const factory = factoryOf(Probe, bindingFor(client), address, clientOptionsOf(client, { ca, certificate }));
    const outcome = await factory
      .createChannel()
      .echo('hi')
      .catch(({ code, message }) => `${code}: ${message}`);
    expect.soft(outcome, client.name).toMatch(fits(client, kind) ? /^hi$/ : adviceFor(client, kind));
  }
});

test('the fault of a service that wants message credentials is the cause', async () => {
  const kind = mode('basicHttp', MESSAGE, 'userName', { allowInsecureTransport: true });
  const host = new ServiceHost(Probe, probe, hooks);
  const endpoint = host.addEndpoint(bindingOf(kind), 'http://127.0.0.1:0/probe');
  onTestFinished(() => host.abort());
  await host.open();
  const channel = factoryOf(Probe, bindingFor(kinds[0]), endpoint.address).createChannel();
  await expect(channel.echo('hi')).rejects.toMatchObject({
    code: 'BINDING_MISMATCH',
    cause: { code: 'FAULT', codes: [{ name: 'InvalidSecurity' }] },
  });
});
