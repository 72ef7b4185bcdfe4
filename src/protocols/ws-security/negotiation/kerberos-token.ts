// Kerberos without a negotiation: a message brings a ticket, and is protected with the key in it.
import { securityFailed } from '../../../authentication/errors.js';
import type { Identity } from '../../../channel/security-settings.js';
import type { ClientLayerContext, HostLayerContext } from '../../../channel/stack/layer.js';
import { encodeBase64, type XmlElement } from '../../../xml/index.js';
import { newElementId } from '../header.js';
import { BASE64_BINARY, invalidSecurity, securityFault, WSSE, WSU } from '../names.js';
import type { ProtectionRules } from '../protection/rules.js';
import { identifierName, keyIdentifierXml, uriReferenceXml } from '../tokens/references.js';
import type { Token, TokenAuthenticator, TokenProvider } from '../tokens/token.js';
import { digestOf } from '../xml/keys.js';
import { base64In } from '../xml/signature.js';
import { prepareTicketAcceptor } from './handshakes.js';
import { TaskRunner } from './task-runner.js';

const KERBEROS_TYPES = 'http://docs.oasis-open.org/wss/oasis-wss-kerberos-token-profile-1.1#';
const AP_REQ = `${KERBEROS_TYPES}GSS_Kerberosv5_AP_REQ`;
/** The last two name the RFC that a request follows, and are read alike. */
const VALUE_TYPES: readonly unknown[] = [AP_REQ, `${AP_REQ}1510`, `${AP_REQ}4120`];

type KerberosToken = Token & { readonly identity: Identity };

/** Makes a token for each message, since a host takes each only once. */
export function kerberosProvider({ security, suite }: ProtectionRules, context: ClientLayerContext): TokenProvider {
  return {
    get(exchange, then) {
      const task = new TaskRunner('ticketTask', security, context, exchange);
      task.step(undefined, ({ request, key }) => {
        task.dispose();
        if (security.mode === 'message' && key.length < suite.cipher.keyBytes) {
          throw securityFailed(
            `The Kerberos ticket for ${context.address} has a key of ${key.length * 8} bits, too few for the algorithmSuite ${suite.name}.`,
          );
        }
        const id = newElementId();
        const attributes = `xmlns:o="${WSSE}" xmlns:u="${WSU}" u:Id="${id}" ValueType="${AP_REQ}" EncodingType="${BASE64_BINARY}"`;
        then({
          id,
          xml: `<o:BinarySecurityToken ${attributes}>${encodeBase64(request)}</o:BinarySecurityToken>`,
          referenceXml: uriReferenceXml(`#${id}`, AP_REQ, AP_REQ),
          names: [identifierName(digestOf('sha1', request))],
          secret: key,
        });
      });
    },
  };
}

/** Lets in the callers whose tickets the host's keytab can open. */
export function kerberosAuthenticator(
  { security }: ProtectionRules,
  { address, options, binding, openAfter }: HostLayerContext,
): TokenAuthenticator<KerberosToken> {
  const acceptor = prepareTicketAcceptor({ address, security, options, openTimeoutMs: binding.openTimeoutMs });
  openAfter(acceptor);
  const accepted = new WeakMap<XmlElement, KerberosToken>();
  return {
    description: 'a Kerberos ticket',
    async prepare(elements) {
      const [element, ...more] = elements.filter(isKerberosToken);
      if (element === undefined) return;
      if (more.length > 0) throw invalidSecurity('The Security header has more than one Kerberos ticket.');
      const request = base64In(element);
      const { key, identity } = await acceptor
        .then((accept) => accept(request))
        .catch((cause: unknown) => {
          throw securityFault('FailedAuthentication', 'The credential was not accepted.', WSSE, cause);
        });
      const hash = digestOf('sha1', request);
      const referenceXml = keyIdentifierXml(hash, `${KERBEROS_TYPES}Kerberosv5APREQSHA1`, AP_REQ);
      accepted.set(element, { secret: key, referenceXml, names: [identifierName(hash)], identity });
    },
    read: (element) => accepted.get(element),
    identify: ({ identity }) => identity,
  };
}

function isKerberosToken(element: XmlElement): boolean {
  const { localName, namespace } = element;
  return (
    localName === 'BinarySecurityToken' && namespace === WSSE && VALUE_TYPES.includes(element.attribute('ValueType'))
  );
}
