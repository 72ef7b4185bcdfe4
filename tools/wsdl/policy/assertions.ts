import { ServiceModelError } from '../../../src/errors.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { FEATURES, notSupported } from '../../bindings/plan.js';
import type { Alternative } from './alternatives.js';

const MS = 'http://schemas.microsoft.com';

/** The namespaces of assertions, each with its versions. */
const VOCABULARIES = {
  addressing: [
    'http://www.w3.org/2006/05/addressing/wsdl',
    'http://www.w3.org/2007/05/addressing/metadata',
    'http://www.w3.org/2005/08/addressing',
  ],
  addressing2004: [
    'http://schemas.xmlsoap.org/ws/2004/08/addressing/policy',
    'http://schemas.xmlsoap.org/ws/2004/09/policy/addressing',
  ],
  binary: [`${MS}/ws/06/2004/mspolicy/netbinary1`],
  mtom: [
    'http://schemas.xmlsoap.org/ws/2004/09/policy/optimizedmimeserialization',
    'http://www.w3.org/2007/08/soap12-mtom-policy',
  ],
  framing: [`${MS}/ws/2006/05/framing/policy`],
  webSocket: [`${MS}/soap/websocket/policy`],
  http: [`${MS}/ws/06/2004/policy/http`],
  security: [
    'http://schemas.xmlsoap.org/ws/2005/07/securitypolicy',
    'http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702',
  ],
} as const;

/** Assertions that we know and lack, the most telling first. */
const LACKING: readonly [names: RegExp, feature: string][] = [
  [/^CompositeDuplex$/, FEATURES.dualHttp],
  [/^IssuedToken$/, FEATURES.federation],
  [/^(Symmetric|Asymmetric)Binding$/, FEATURES.messageSecurity],
  [/^RMAssertion$/, FEATURES.reliableSession],
  [/^(ATAssertion|OleTxAssertion)$/, FEATURES.transactions],
  [/^DigestAuthentication$/, FEATURES.digest],
  [/^(IncludeContext|HttpUseCookie)$/, 'Context exchange'],
  [/^(SpnegoContextToken|KerberosToken)$/, 'A Windows credential in the message'],
  [/^X509Token$/, 'A certificate credential in the message'],
  [/^(HashPassword|NoPassword)$/, 'A user name token without a plain password'],
];

/** The assertions of one alternative. Each must be taken by someone who understands it. */
export class Assertions {
  readonly #left: Set<XmlElement>;

  constructor(alternative: Alternative) {
    this.#left = new Set(alternative);
  }

  /** Takes every assertion of these names, and gives them. */
  takeAll(vocabulary: keyof typeof VOCABULARIES, ...names: string[]): XmlElement[] {
    const namespaces: readonly string[] = VOCABULARIES[vocabulary];
    const found = [...this.#left].filter(
      (each) => names.includes(each.localName) && namespaces.includes(each.namespace),
    );
    for (const each of found) this.#left.delete(each);
    return found;
  }

  /** The same, giving the first. */
  take(vocabulary: keyof typeof VOCABULARIES, ...names: string[]): XmlElement | undefined {
    return this.takeAll(vocabulary, ...names)[0];
  }

  /** Throws if one of them is a feature that we know we lack. */
  refuseLacking(): void {
    const features = LACKING.filter(([names]) => [...this.#left].some(({ localName }) => names.test(localName)));
    if (features.length === 0) return;
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      features.map(([, feature]) => notSupported(feature).message).join(' '),
    );
  }

  /** Throws if any is left. */
  finish(): void {
    this.refuseLacking();
    const [unknown] = this.#left;
    if (unknown) throw notSupported(`The policy assertion {${unknown.namespace}}${unknown.localName}`);
  }
}
