// Credentials in a message that the transport protects. A token that has a key signs the timestamp, to show that key.
import type { IncomingMessage, OutgoingHeader, OutgoingMessage } from '../../../message/message.js';
import { soapNames } from '../../../message/soap-names.js';
import { ENVELOPE_NAMESPACES } from '../../../message/version.js';
import { escapeText, type XmlElement } from '../../../xml/index.js';
import { idOf, parseSecurityXml, TIMESTAMP_ID, timestampXml, withSecurityHeader } from '../header.js';
import { invalidSecurity, WSU } from '../names.js';
import { derivedKey } from '../tokens/derived-key.js';
import type { Token, TokenReader } from '../tokens/token.js';
import { canonicalXml } from '../xml/canonical-xml.js';
import { digestOf } from '../xml/keys.js';
import { checkReference, checkSignature, writeSignature, type SignedPart } from '../xml/signature.js';
import { readEnvelope } from './envelope.js';
import { checkedTimestamp, HeaderTokens } from './header-tokens.js';
import { hasKey, type Proof } from './protection.js';
import type { ProtectionRules } from './rules.js';

const TO_ID = '_1';

/** The message with a timestamp and these tokens. */
export function endorse(message: OutgoingMessage, rules: ProtectionRules, tokens: readonly Token[]): OutgoingMessage {
  // A certificate is good at any service, so it signs the address too, which is known only when the message leaves.
  if (rules.version.addressing === 'none' || !tokens.some(({ privateKey }) => privateKey)) {
    const content = contentOf(rules, tokens, []);
    return content === '' ? message : withSecurityHeader(message, content, rules.security);
  }
  return {
    ...message,
    seal({ to, headers, ...addressed }, writer, envelopes) {
      const { To } = soapNames(rules.version);
      const xml =
        `<a:To s:mustUnderstand="1" u:Id="${TO_ID}" xmlns:a="${To.namespace}" xmlns:u="${WSU}" ` +
        `xmlns:s="${ENVELOPE_NAMESPACES[rules.version.envelope]}">${escapeText(to!)}</a:To>`;
      const header: OutgoingHeader = { isLast: true, write: (into) => into.writeXml(xml) };
      const part = { id: TO_ID, digest: digestOf(rules.suite.digestHash, canonicalXml(parseSecurityXml(xml))) };
      const plain = { ...addressed, to: undefined, headers: [...headers, header], seal: undefined };
      envelopes.write(writer, withSecurityHeader(plain, contentOf(rules, tokens, [part]), rules.security));
    },
  };
}

function contentOf(rules: ProtectionRules, tokens: readonly Token[], addressing: readonly SignedPart[]): string {
  const { suite, security, trust } = rules;
  const timestamp = security.includeTimestamp === false ? '' : timestampXml(security);
  let [declared, signatures] = ['', ''];
  tokens.forEach((token, index) => {
    declared += token.xml ?? '';
    if (!hasKey(token)) return;
    const signing =
      token.secret && rules.derivesKeys ? derivedKey(token, `_k${index}`, suite.signingKeyBytes, trust) : token;
    if (signing !== token) declared += signing.xml;
    const parts = [
      { id: TIMESTAMP_ID, digest: digestOf(suite.digestHash, timestamp) },
      ...(token.secret ? [] : addressing),
    ];
    signatures += writeSignature(parts, signing.secret ?? signing.privateKey!, signing.referenceXml!, suite).xml;
  });
  return timestamp + declared + signatures;
}

/** Checks the Security header that has been taken out of a message. */
export function checkEndorsement(
  message: IncomingMessage,
  header: XmlElement,
  rules: ProtectionRules,
  readers: readonly TokenReader[],
): Proof {
  const timestamp = checkedTimestamp(header, rules);
  const tokens = new HeaderTokens(rules, readers);
  for (const element of header.elements()) if (element !== timestamp.element) tokens.add(element);

  const supporting = [...tokens.included.keys()].filter(({ token }) => !hasKey(token));
  const signatureValues = tokens.signatures.map((signature) => {
    const { key, source } = tokens.keyOf(signature);
    const { value, references } = checkSignature(signature, key, rules.suite);
    const signsAddress = !ArrayBuffer.isView(key) && message.to !== undefined;
    const required = [timestamp.element, ...(signsAddress ? [toHeaderOf(message, rules)] : [])];
    const signable = new Set([...required, ...header.elements()].filter((element) => element !== undefined));
    const unchecked = new Map(references);
    for (const element of signable) {
      const id = idOf(element) ?? '';
      const reference = references.get(id);
      if (reference === undefined) continue;
      if (!unchecked.delete(id)) throw invalidSecurity('Two elements have the same id.');
      checkReference(element, reference);
    }
    if (unchecked.size > 0 || !required.every((element) => element && references.has(idOf(element) ?? ''))) {
      throw invalidSecurity(
        `The Security header needs a Signature of its Timestamp${signsAddress ? ' and the To header' : ''}, and of nothing else in the message.`,
      );
    }
    supporting.push(source);
    return value;
  });
  return { message, supporting, signatureValues, confirmations: [], createdAt: timestamp.createdAt };
}

function toHeaderOf(message: IncomingMessage, rules: ProtectionRules): XmlElement | undefined {
  const found = readEnvelope(message, rules).header?.elements('To', soapNames(rules.version).To.namespace);
  return found?.length === 1 ? found[0] : undefined;
}
