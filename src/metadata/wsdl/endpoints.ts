// The part of a WSDL that says how and where: policies, bindings and ports.
import type { Binding } from '../../channel/binding.js';
import type { ExportedMessage } from '../../channel/policy.js';
import type { EndpointIdentity } from '../../channel/security-settings.js';
import type { ContractDescription } from '../../contract/description.js';
import { hasPolicy } from '../../encodings/policy.js';
import { claimXml } from '../../protocols/ws-security/policy/identity.js';
import { SOAP_ENCODINGS } from '../../serialization/values/foreign-types.js';
import { nameGiver, type ExportedContract, type ExportedOperation } from './contract.js';
import { carriesAttachments } from '../../calls/attachments.js';
import { withMimeParts } from './mime.js';
import { documentation, node, type Content, type Node } from './node.js';
import { messagePolicyOf, policyOf, transportPolicyOf } from './policy.js';

/** An endpoint at the address that its callers use. */
export interface PublicEndpoint {
  readonly binding: Binding;
  readonly address: string;
  /** Unless given, the service's first. */
  readonly contract?: ContractDescription;
  readonly identity?: EndpointIdentity | undefined;
  /** Its service finds an instance by the context that a client sends back. */
  readonly exchangesContext?: boolean;
}

const WCF_BINDINGS = new Map([
  ['basicHttpBinding', 'BasicHttpBinding'],
  ['wsHttpBinding', 'WSHttpBinding'],
  ['netTcpBinding', 'NetTcpBinding'],
  ['webSocketBinding', 'NetHttpBinding'],
]);

/** Whether WSDL has words for the binding's transport and encoding. */
export function isDescribable(binding: Binding): boolean {
  return transportPolicyOf(binding) !== undefined && hasPolicy(binding.encoding);
}

function wcfNameOf({ name, encoding }: Binding): string {
  if (name === 'wsHttpBinding' && encoding.name === 'binary') return 'NetHttpBinding';
  return WCF_BINDINGS.get(name) ?? 'CustomBinding';
}

/** What a caller must know and no policy can say. */
function remarksOn({ security, encoding, compression }: Binding): string {
  const remarks = [
    security.clientCredential === 'bearer' && 'Requests need a bearer token in their Authorization header.',
    encoding.compresses && compression !== 'none' && `Messages are compressed with ${compression}.`,
  ];
  return remarks.filter(Boolean).join(' ');
}

function endpointReference(prefix: 'wsa' | 'wsa10', location: string, identity: EndpointIdentity | undefined): Node {
  const address = node(`${prefix}:Address`, {}, location);
  return node(
    `${prefix}:EndpointReference`,
    {},
    address,
    identity && { ...node('wsid:Identity'), xml: claimXml(identity) },
  );
}

/** `attach` makes the policy of a message, and gives the reference to it. */
function boundOperation(
  { name, isRpc, messages, faults }: ExportedOperation,
  binding: Binding,
  attach: (message: ExportedMessage, label: string) => Content,
): Node {
  const { envelope } = binding.encoding.version;
  const soap = envelope === 'soap11' ? 'soap' : 'soap12';
  const soapAction = messages[0]!.description.action;
  return node(
    'wsdl:operation',
    { name },
    node(`${soap}:operation`, { soapAction, style: isRpc ? 'rpc' : 'document' }),
    // Input comes first here, even for a callback.
    messages
      .toSorted((a, b) => a.direction.localeCompare(b.direction))
      .map(({ direction, name: messageName, headers, bodyParts, description }) => {
        const isEncoded = description.style === 'rpcEncoded';
        const soapHeaders = headers.map((header) => node(`${soap}:header`, { ...header, use: 'literal' }));
        const body = node(`${soap}:body`, {
          use: isEncoded ? 'encoded' : 'literal',
          parts: bodyParts,
          namespace: isRpc ? description.wrapper?.namespace : undefined,
          encodingStyle: isEncoded ? SOAP_ENCODINGS[envelope] : undefined,
        });
        const policy = attach(description, `${name}_${direction === 'input' ? 'Input' : 'output'}`);
        return node(`wsdl:${direction}`, { name: messageName }, policy, withMimeParts(description, soapHeaders, body));
      }),
    faults.map((fault) =>
      node(
        'wsdl:fault',
        { name: fault.name },
        attach({ action: fault.action, headers: [] }, `${name}_${fault.name}_Fault`),
        node(`${soap}:fault`, { name: fault.name, use: 'literal' }),
      ),
    ),
  );
}

/** The policy, binding and port of each endpoint that can be described. The bindings are in `namespace`. */
export function exportEndpoints(
  contract: ExportedContract,
  endpoints: readonly PublicEndpoint[],
  namespace: string,
  bindingName = nameGiver(),
): { policy: Content; binding: Node; port: Node }[] {
  const isRpc = contract.operations.length > 0 && contract.operations.every((operation) => operation.isRpc);
  const hasMimeParts = contract.operations.some(({ messages }) =>
    messages.some((each) => each.description.hasMimeParts),
  );
  return endpoints
    .filter(({ binding }) => isDescribable(binding) && (!hasMimeParts || carriesAttachments(binding)))
    .map(({ binding, address, identity, exchangesContext = false }) => {
      const { envelope, addressing } = binding.encoding.version;
      const soap = envelope === 'soap11' ? 'soap' : 'soap12';
      const wsa = addressing === 'august2004' ? 'wsa' : 'wsa10';
      const name = bindingName(`${wcfNameOf(binding)}_${contract.name}`);
      const location = binding.transport.name === 'websocket' ? address.replace(/^http/, 'ws') : address;
      const policy = policyOf(binding, location, `${name}_policy`, exchangesContext);
      const transport = transportPolicyOf(binding)?.uris[0];
      const policies = [policy];
      const policyName = nameGiver();
      const attach = (message: ExportedMessage, label: string): Content => {
        const id = `${name}_${policyName(label)}_policy`;
        const own = messagePolicyOf(binding, message, id);
        policies.push(own);
        return own && node('wsp:PolicyReference', { URI: `#${id}` });
      };
      const operations = contract.operations.map((operation) => boundOperation(operation, binding, attach));
      return {
        policy: policies,
        binding: node(
          'wsdl:binding',
          { name, type: { name: contract.name, namespace: contract.namespace } },
          policy && node('wsp:PolicyReference', { URI: `#${name}_policy` }),
          node(`${soap}:binding`, { transport, style: isRpc ? 'rpc' : undefined }),
          operations,
        ),
        port: node(
          'wsdl:port',
          { name, binding: { name, namespace } },
          documentation(remarksOn(binding)),
          node(`${soap}:address`, { location }),
          addressing !== 'none' && endpointReference(wsa, location, identity),
        ),
      };
    });
}
