// Which of a host's trusted issuers has signed an assertion. The certificate that an assertion carries is never read.
import type { X509Certificate } from 'node:crypto';
import { readCertificate } from '../../../authentication/certificates/index.js';
import { isCurrent } from '../../../authentication/issuers.js';
import type { HashName, TrustedIssuer } from '../../../channel/security-settings.js';
import { messageOf } from '../../../errors.js';
import { quote, type XmlElement } from '../../../xml/index.js';
import { idOf, onlyChild } from '../header.js';
import { DSIG, invalidSecurity } from '../names.js';
import { HASHES, type AlgorithmSuite } from '../xml/algorithms.js';
import { canonicalXml } from '../xml/canonical-xml.js';
import { digestOf } from '../xml/keys.js';
import { checkDigest, checkSignature, type CheckedSignature, type SignatureAlgorithms } from '../xml/signature.js';

/** A declaration is repeated for each sibling that uses it, so a small assertion can have a huge canonical form. */
const MAX_CANONICAL_CHARACTERS = 1024 * 1024;

/** An assertion whose signature is right. */
export interface Signed {
  /** The name that the host knows its issuer by. */
  readonly issuer: string;
  /** The text that was signed. */
  readonly xml: string;
}

/** The issuers of one endpoint. */
export class TrustedIssuers {
  readonly #issuers: readonly { name: string | undefined; certificate: X509Certificate }[];
  readonly #suite: AlgorithmSuite;

  constructor(issuers: readonly TrustedIssuer[], suite: AlgorithmSuite, address: string) {
    this.#issuers = issuers.map(({ name, certificate }) => ({
      name,
      certificate: readCertificate(certificate, address),
    }));
    this.#suite = suite;
  }

  /** Throws unless the whole of this very element is signed by an issuer that may use the name. */
  verify(assertion: XmlElement, id: string, issuerName: string): Signed {
    const signature = onlyChild(assertion, 'Signature', DSIG);
    if (signature === undefined) throw invalidSecurity('The assertion is not signed.');
    if (holdsId(assertion, id)) throw invalidSecurity("Another element has the assertion's id.");
    const algorithms = this.#algorithmsOf(signature);
    let problem = 'None of them has that name.';
    for (const { name, certificate } of this.#issuers) {
      if ((name ?? issuerName) !== issuerName) continue;
      let checked: CheckedSignature;
      try {
        checked = checkSignature(signature, certificate.publicKey, algorithms, sizeLimit());
        if (!isCurrent(certificate)) throw invalidSecurity("The issuer's certificate is outside its dates.");
      } catch (error) {
        problem = messageOf(error);
        continue;
      }
      const subject = (certificate.subject ?? '').split('\n').reverse().join(', ');
      return { issuer: name ?? subject, xml: signedText(assertion, id, checked) };
    }
    throw invalidSecurity(`The assertion of ${quote(issuerName)} is not from one of "trustedIssuers". ${problem}`);
  }

  /** An issuer does not know the binding, so it may use a stronger hash than the suite's. */
  #algorithmsOf(signature: XmlElement): SignatureAlgorithms {
    const signedInfo = signature.element('SignedInfo', DSIG);
    const hashOf = (method: XmlElement | undefined, use: 'rsa' | 'digest', usual: HashName): HashName =>
      (['sha256', 'sha512'] as const).find((hash) => HASHES[hash][use] === method?.attribute('Algorithm')) ?? usual;
    const { name, signatureHash, digestHash } = this.#suite;
    return {
      name,
      signatureHash: hashOf(signedInfo?.element('SignatureMethod'), 'rsa', signatureHash),
      digestHash: hashOf(signedInfo?.element('Reference')?.element('DigestMethod'), 'digest', digestHash),
    };
  }
}

function signedText(assertion: XmlElement, id: string, { references }: CheckedSignature): string {
  const reference = references.get(id);
  if (reference?.omitted === undefined || references.size > 1) {
    throw invalidSecurity('The signature in an assertion must be of that assertion, and of nothing else.');
  }
  const xml = canonicalXml(assertion, reference);
  checkDigest('Assertion', digestOf(reference.hash, xml), reference);
  return xml;
}

function holdsId(parent: XmlElement, id: string): boolean {
  return parent.elements().some((each) => idOf(each) === id || holdsId(each, id));
}

function sizeLimit(): (characters: number) => void {
  let left = MAX_CANONICAL_CHARACTERS;
  return (characters) => {
    if ((left -= characters) < 0) throw invalidSecurity('The assertion is too large.');
  };
}
