// WS-MetadataExchange as WCF speaks it: a WS-Transfer Get, answered with every document at once.
import { standardBinding } from '../bindings/standard-binding.js';
import type { Binding } from '../channel/binding.js';
import type { BindingSecurity } from '../channel/security-settings.js';
import type { Transport, TransportRecipe } from '../channel/transport.js';
import { operation, param, serviceContract, t } from '../contract/public.js';
import type { ContractDescription } from '../contract/public.js';
import { binaryEncoding } from '../encodings/binary/encoding.js';
import { textEncoding } from '../encodings/text/encoding.js';
import { SOAP12_ADDRESSING10 } from '../message/version.js';

const GET = 'http://schemas.xmlsoap.org/ws/2004/09/transfer/Get';

/** The runtime imports no transport, so one that the host has no endpoint for is loaded by its public name. */
const RECIPES: Record<'http' | 'tcp', TransportRecipe> = {
  http: { module: 'channel-factory/http', exportName: 'httpTransport' },
  tcp: { module: 'channel-factory/tcp', exportName: 'tcpTransport' },
};

/** WCF's IMetadataExchange. */
export function mexContract(): ContractDescription {
  const params = [param('request', t.message)];
  return serviceContract({
    name: 'IMetadataExchange',
    namespace: 'http://schemas.microsoft.com/2006/04/mex',
    operations: {
      get: operation({ name: 'Get', action: GET, replyAction: `${GET}Response`, params, returns: t.message }),
    },
  }).description;
}

async function transportFor(name: 'http' | 'tcp', bindings: readonly Binding[]): Promise<Transport> {
  const shape = name === 'tcp' ? 'duplex' : 'request';
  const atHand = bindings.find(({ transport }) => transport.name === name && transport.shape === shape);
  if (atHand) return atHand.transport;
  const { module, exportName } = RECIPES[name];
  return (await import(/* @vite-ignore */ /* webpackIgnore: true */ module))[exportName]();
}

/** What the transport asks of an endpoint's callers, without what their messages must carry. */
function transportSecurityOf(address: string, security: BindingSecurity | undefined): BindingSecurity {
  if (security && !/message/i.test(security.mode)) return security;
  const isMixed = security?.mode === 'transportWithMessageCredential';
  const hasTls = isMixed ? !security.allowInsecureTransport : address.startsWith('https:');
  return { mode: hasTls ? 'transport' : 'none', clientCredential: 'none' };
}

/** WCF's mex binding for an address, with the transport security and the timeouts of the endpoint that it is `beside`. */
export async function mexBinding(address: string, bindings: readonly Binding[], beside?: Binding): Promise<Binding> {
  const isTcp = address.startsWith('net.tcp:');
  const transport = await transportFor(isTcp ? 'tcp' : 'http', bindings);
  const { openTimeoutMs, sendTimeoutMs, receiveTimeoutMs, closeTimeoutMs } = beside ?? bindings[0]!;
  const binding = standardBinding(
    isTcp ? 'mexTcpBinding' : 'mexHttpBinding',
    { openTimeoutMs, sendTimeoutMs, receiveTimeoutMs, closeTimeoutMs },
    {
      transport: () => transport,
      version: SOAP12_ADDRESSING10,
      encodings: isTcp ? { binary: binaryEncoding } : { text: textEncoding },
      security: { required: false, credentials: {} },
    },
  );
  return { ...binding, security: transportSecurityOf(address, beside?.security) };
}
