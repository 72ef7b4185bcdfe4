// The one XML signature of these modes: an HMAC over the timestamp, which shows that the sender has a context's key.
import type { BindingSecurity } from '../../channel/security-settings.js';
import { ServiceModelError } from '../../errors.js';
import { decodeBase64, type XmlElement } from '../../xml/index.js';
import { secretsEqual } from '../../authentication/callers.js';
import { canonicalXml } from './canonical-xml.js';
import { onlyChild, TIMESTAMP_ID } from './header.js';
import { DSIG, invalidSecurity, securityFault, WSU } from './names.js';

const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';

const SUITES = {
  basic256: { hash: 'sha1', signatureMethod: `${DSIG}hmac-sha1`, digestMethod: `${DSIG}sha1` },
  basic256Sha256: {
    hash: 'sha256',
    signatureMethod: 'http://www.w3.org/2001/04/xmldsig-more#hmac-sha256',
    digestMethod: 'http://www.w3.org/2001/04/xmlenc#sha256',
  },
};

type Suite = BindingSecurity['algorithmSuite'];

/** Node's crypto. A browser's is asynchronous, which the path of a call is not. */
export function nodeCrypto(): typeof import('node:crypto') {
  const crypto = globalThis.process?.getBuiltinModule?.('node:crypto');
  if (crypto !== undefined) return crypto;
  throw new ServiceModelError(
    'NOT_SUPPORTED',
    'WS-SecureConversation is not supported in a browser. Use an endpoint with "establishSecurityContext: false".',
  );
}

/** P_SHA1 of TLS 1.0, by which WS-Trust makes a key from the client's entropy and the host's. */
export function computeKey(clientEntropy: Uint8Array, hostEntropy: Uint8Array, byteCount: number): Uint8Array {
  const hmac = (bytes: Uint8Array) => nodeCrypto().createHmac('sha1', clientEntropy).update(bytes).digest();
  const blocks: Uint8Array[] = [];
  for (let chain = hmac(hostEntropy); blocks.length * 20 < byteCount; chain = hmac(chain)) {
    blocks.push(hmac(Buffer.concat([chain, hostEntropy])));
  }
  // A copy of its own, since a key is kept for hours and a pooled Buffer would keep its whole pool.
  return new Uint8Array(Buffer.concat(blocks, byteCount));
}

/** The Signature of a canonical timestamp. `keyReference` is a SecurityTokenReference. */
export function signatureXml(
  timestamp: string,
  key: Uint8Array,
  keyReference: string,
  suite: Suite = 'basic256',
): string {
  const { hash, signatureMethod, digestMethod } = SUITES[suite];
  const { createHash, createHmac } = nodeCrypto();
  const method = (name: string, algorithm: string) => `<${name} Algorithm="${algorithm}"></${name}>`;
  const content =
    method('CanonicalizationMethod', EXCLUSIVE_C14N) +
    method('SignatureMethod', signatureMethod) +
    `<Reference URI="#${TIMESTAMP_ID}"><Transforms>${method('Transform', EXCLUSIVE_C14N)}</Transforms>` +
    method('DigestMethod', digestMethod) +
    `<DigestValue>${createHash(hash).update(timestamp).digest('base64')}</DigestValue></Reference>`;
  const value = createHmac(hash, key).update(`<SignedInfo xmlns="${DSIG}">${content}</SignedInfo>`).digest('base64');
  return (
    `<Signature xmlns="${DSIG}"><SignedInfo>${content}</SignedInfo><SignatureValue>${value}</SignatureValue>` +
    `<KeyInfo>${keyReference}</KeyInfo></Signature>`
  );
}

/** Throws unless the header's Signature was made with this key over the header's own timestamp. */
export function verifySignature(header: XmlElement, key: Uint8Array, suite: Suite = 'basic256'): void {
  const { hash, signatureMethod, digestMethod } = SUITES[suite];
  const child = (parent: XmlElement | undefined, name: string) => onlyChild(parent, name, DSIG);
  const timestamp = onlyChild(header, 'Timestamp', WSU);
  const signature = child(header, 'Signature');
  const signedInfo = child(signature, 'SignedInfo');
  const reference = child(signedInfo, 'Reference');
  const id = timestamp?.attribute('Id', WSU);
  if (!timestamp || !signedInfo || id === undefined || reference?.attribute('URI') !== `#${id}`) {
    throw invalidSecurity('The Security header needs a Signature of its Timestamp.');
  }
  for (const [parent, name, algorithm] of [
    [signedInfo, 'CanonicalizationMethod', EXCLUSIVE_C14N],
    [signedInfo, 'SignatureMethod', signatureMethod],
    [child(reference, 'Transforms'), 'Transform', EXCLUSIVE_C14N],
    [reference, 'DigestMethod', digestMethod],
  ] as const) {
    // A parameter could shorten the HMAC, or change what is canonical.
    const method = child(parent, name);
    if (method?.attribute('Algorithm') !== algorithm || method.element() !== undefined) {
      throw securityFault(
        'UnsupportedAlgorithm',
        `With "algorithmSuite" ${suite}, ${name} must be plain ${algorithm}.`,
      );
    }
  }

  const { createHash, createHmac } = nodeCrypto();
  const matches = (element: XmlElement | undefined, expected: Uint8Array) =>
    secretsEqual(decodeBase64(element?.text ?? '') ?? '', expected);
  if (
    !matches(child(signature, 'SignatureValue'), createHmac(hash, key).update(canonicalXml(signedInfo)).digest()) ||
    !matches(child(reference, 'DigestValue'), createHash(hash).update(canonicalXml(timestamp)).digest())
  ) {
    throw invalidSecurity('The signature of the timestamp is wrong.');
  }
}
