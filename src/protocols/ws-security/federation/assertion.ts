// Reads a SAML 1.1 or 2.0 assertion. Each value comes from the one place that the schema has for it, never by a search.
import type { XmlElement } from '../../../xml/index.js';
import { onlyChild, parseTime } from '../header.js';
import { DSIG, invalidSecurity, SAML2 } from '../names.js';
import { canonicalXml } from '../xml/canonical-xml.js';
import { IDENTITY, SAML_VERSIONS, type SamlVersion } from './names.js';

/** A span of time in milliseconds. An end that is not given is infinite. */
export interface Validity {
  readonly notBefore: number;
  readonly notOnOrAfter: number;
}

/** One way for a sender to show that it is the subject. */
export interface Confirmation extends Validity {
  /** `bearer`, `holder-of-key`, or one that we do not know. */
  readonly method: string;
  readonly keyInfo: XmlElement | undefined;
  readonly recipient?: string | undefined;
}

/** What an assertion says. Nothing here has been verified. */
export interface Assertion extends Validity {
  readonly subject: string | undefined;
  readonly confirmations: readonly Confirmation[];
  /** A receiver must be in each of these lists. */
  readonly audienceLists: readonly (readonly string[])[];
  /** The names of the conditions that we cannot check. */
  readonly unknownConditions: readonly string[];
  readonly claims: Record<string, string[] | undefined>;
}

/** The version of an element, if it is an assertion. */
export function versionOf({ localName, namespace }: XmlElement): SamlVersion | undefined {
  return localName === 'Assertion' ? SAML_VERSIONS.find((each) => each.namespace === namespace) : undefined;
}

/** The id by which an assertion's signature, and a message's, name it. */
export function assertionIdOf(element: XmlElement, version: SamlVersion): string {
  return required(element.attribute(version.idAttribute), version.idAttribute);
}

/** Who an assertion says it is from. */
export function issuerOf(element: XmlElement): string {
  const name = element.namespace === SAML2 ? textOf(child(element, 'Issuer'))?.trim() : element.attribute('Issuer');
  return required(name, 'Issuer');
}

/** Throws if the element is not a well-formed assertion of this version. */
export function readAssertion(element: XmlElement, version: SamlVersion): Assertion {
  const isSaml2 = version.namespace === SAML2;
  const number = isSaml2
    ? element.attribute('Version')
    : `${element.attribute('MajorVersion')}.${element.attribute('MinorVersion')}`;
  if (`saml${number}` !== version.name) throw invalidSecurity('The assertion is neither SAML 1.1 nor SAML 2.0.');

  const conditions = child(element, 'Conditions');
  const restrictions = children(conditions, isSaml2 ? 'AudienceRestriction' : 'AudienceRestrictionCondition');
  const subjectElement = isSaml2 ? child(element, 'Subject') : subjectOfStatements(element);
  const subject = textOf(child(subjectElement, isSaml2 ? 'NameID' : 'NameIdentifier'));
  if (child(subjectElement, 'EncryptedID')) throw invalidSecurity('An EncryptedID is not supported.');
  return {
    ...validityOf(conditions),
    subject,
    confirmations: children(subjectElement, 'SubjectConfirmation').flatMap((each) => confirmationsIn(each, version)),
    audienceLists: restrictions.map((each) => children(each, 'Audience').map((audience) => textOf(audience)!.trim())),
    unknownConditions: (conditions?.elements() ?? [])
      .filter((each) => !restrictions.includes(each))
      .map(({ localName }) => localName),
    claims: claimsIn(element, subject),
  };
}

const child = (parent: XmlElement | undefined, name: string) => parent && onlyChild(parent, name, parent.namespace);
const children = (parent: XmlElement | undefined, name: string) => parent?.elements(name, parent.namespace) ?? [];

/** In SAML 1.1 each statement has a subject. Were they to differ, one's key would get in with another's claims. */
function subjectOfStatements(assertion: XmlElement): XmlElement | undefined {
  const statements = assertion.elements().filter(({ localName }) => localName.endsWith('Statement'));
  const subjects = statements.map((each) => child(each, 'Subject'));
  if (new Set(subjects.map((each) => each && canonicalXml(each))).size > 1) {
    throw invalidSecurity('The statements of the assertion have different subjects.');
  }
  return subjects[0];
}

function confirmationsIn(element: XmlElement, { namespace, methods }: SamlVersion): Confirmation[] {
  const methodOf = (uri = '') => (uri.startsWith(methods) ? uri.slice(methods.length) : 'unknown');
  if (namespace !== SAML2) {
    const common = { ...validityOf(undefined), keyInfo: onlyChild(element, 'KeyInfo', DSIG) };
    return children(element, 'ConfirmationMethod').map((each) => ({
      ...common,
      method: methodOf(textOf(each)!.trim()),
    }));
  }
  const data = child(element, 'SubjectConfirmationData');
  // These tie a token to a browser's logon, and WIF refuses them too.
  const isBound = (data?.attribute('InResponseTo') ?? data?.attribute('Address')) !== undefined;
  const method = isBound ? 'unknown' : methodOf(element.attribute('Method'));
  const keyInfo = onlyChild(data, 'KeyInfo', DSIG);
  return [{ ...validityOf(data), method, keyInfo, recipient: data?.attribute('Recipient') }];
}

function claimsIn(assertion: XmlElement, subject: string | undefined): Assertion['claims'] {
  const claims: Assertion['claims'] = Object.create(null);
  if (subject !== undefined) claims[`${IDENTITY}/claims/nameidentifier`] = [subject];
  for (const statement of children(assertion, 'AttributeStatement')) {
    if (statement.element('EncryptedAttribute')) throw invalidSecurity('An EncryptedAttribute is not supported.');
    for (const attribute of children(statement, 'Attribute')) {
      const part = (name: string) => required(attribute.attribute(name), name);
      const type =
        assertion.namespace === SAML2 ? part('Name') : `${part('AttributeNamespace')}/${part('AttributeName')}`;
      for (const { children: content } of children(attribute, 'AttributeValue')) {
        (claims[type] ??= []).push(
          content.map((each) => (typeof each === 'string' ? each : canonicalXml(each))).join(''),
        );
      }
    }
  }
  return claims;
}

function validityOf(element: XmlElement | undefined): Validity {
  const time = (name: string) => parseTime(element?.attribute(name), name);
  return { notBefore: time('NotBefore') ?? -Infinity, notOnOrAfter: time('NotOnOrAfter') ?? Infinity };
}

/** All of the text, so a comment cannot cut a name short. */
function textOf(element: XmlElement | undefined): string | undefined {
  if (element?.element()) throw invalidSecurity(`${element.localName} must hold only text.`);
  return element?.text;
}

function required(value: string | undefined, name: string): string {
  if (!value) throw invalidSecurity(`The assertion lacks its ${name}.`);
  return value;
}
