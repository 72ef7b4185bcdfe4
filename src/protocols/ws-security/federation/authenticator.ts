// A host's side of federation: whether a SAML token is from a trusted issuer, for this service, now, and its sender's own.
import { authenticateIssuedToken } from '../../../authentication/callers.js';
import type { AuthenticationContext, Identity, IssuedIdentity } from '../../../channel/security-settings.js';
import type { HostLayerContext } from '../../../channel/stack/layer.js';
import { once } from '../../../contract/checks.js';
import { messageOf } from '../../../errors.js';
import { quote, type XmlElement } from '../../../xml/index.js';
import { FIVE_MINUTES_MS } from '../header.js';
import { invalidSecurity, securityFault, WSSE } from '../names.js';
import type { ProtectionRules } from '../protection/rules.js';
import { identifierName } from '../tokens/references.js';
import type { Token, TokenAuthenticator } from '../tokens/token.js';
import { assertionIdOf, issuerOf, readAssertion, versionOf } from './assertion.js';
import type { Assertion, Confirmation, Validity } from './assertion.js';
import { TrustedIssuers } from './issuers.js';
import { IDENTITY, samlVersionOf } from './names.js';
import { isEncryptedToken, publicKeyIn, TokenSecrets } from './token-secrets.js';

const MIN_SECRET_BITS = 128;
/** What WCF's client makes unless it is told otherwise. */
const MIN_RSA_BITS = 1024;

interface CheckedToken extends Token {
  readonly caller: { readonly identity: IssuedIdentity; readonly assertionXml: string };
}

type Endpoint = Pick<HostLayerContext, 'options' | 'address' | 'currentAddress' | 'binding'>;

/** Checks the issued tokens of one endpoint. The engine sees to it that a token's key has signed the message. */
export class IssuedTokenAuthenticator implements TokenAuthenticator<CheckedToken> {
  readonly description = 'a SAML assertion, with a signature by its key if it has one';
  readonly #rules: ProtectionRules;
  readonly #endpoint: Endpoint;
  readonly #issuers: TrustedIssuers;
  readonly #secrets: TokenSecrets;
  readonly #skewMs: number;

  /** `own` gives the host's certificate, which an endpoint for plain bearer tokens need not have. */
  constructor(rules: ProtectionRules, endpoint: Endpoint, own: () => Token) {
    this.#rules = rules;
    this.#endpoint = endpoint;
    this.#issuers = new TrustedIssuers(endpoint.options.trustedIssuers!, rules.suite, endpoint.address);
    this.#secrets = new TokenSecrets(once(own), rules.suite);
    this.#skewMs = rules.security.maxClockSkewMs ?? FIVE_MINUTES_MS;
  }

  read(element: XmlElement): CheckedToken | undefined {
    const isEncrypted = isEncryptedToken(element);
    if (!isEncrypted && !versionOf(element)) return undefined;
    try {
      return this.#check(isEncrypted ? this.#secrets.decrypt(element) : element, isEncrypted);
    } catch (error) {
      // One answer for all: whoever could tell a wrong padding from a wrong signature could decrypt a token.
      throw securityFault('FailedAuthentication', 'The token was not accepted.', WSSE, new Error(messageOf(error)));
    }
  }

  identify({ caller }: CheckedToken, hookContext: AuthenticationContext): Promise<Identity> {
    const { options, binding } = this.#endpoint;
    return authenticateIssuedToken(options, caller, binding.openTimeoutMs, hookContext);
  }

  #check(element: XmlElement, wasEncrypted: boolean): CheckedToken {
    const { tokenType, claims: wanted = [] } = this.#rules.security.issuedToken ?? {};
    const version = versionOf(element);
    if (version === undefined || (samlVersionOf(tokenType) ?? version) !== version) {
      throw invalidSecurity(`The token is not of the type ${tokenType ?? 'saml1.1 or saml2.0'}.`);
    }
    const id = assertionIdOf(element, version);
    const { issuer, xml } = this.#issuers.verify(element, id, issuerOf(element));
    const assertion = readAssertion(element, version);
    this.#checkConditions(assertion);
    const confirmation = this.#confirmationIn(assertion);
    const { claims, subject } = assertion;
    const lacking = wanted.find(({ type, isOptional }) => !isOptional && claims[type] === undefined);
    if (lacking) throw invalidSecurity(`The token lacks the claim ${lacking.type}.`);
    const name = subject ?? claims[`${IDENTITY}/claims/name`]?.[0] ?? claims[`${IDENTITY}/claims/upn`]?.[0] ?? '';
    return {
      ...this.#keyOf(confirmation, wasEncrypted),
      names: [identifierName(id)],
      vouchesUntil: assertion.notOnOrAfter + this.#skewMs,
      caller: { identity: { name, issuer, claims }, assertionXml: xml },
    };
  }

  #checkConditions(assertion: Assertion): void {
    const { unknownConditions, audienceLists, notOnOrAfter } = assertion;
    if (unknownConditions.length > 0) {
      throw invalidSecurity(`The token has the condition ${quote(unknownConditions[0]!)}, which is not supported.`);
    }
    if (notOnOrAfter === Infinity) throw invalidSecurity('The token has no NotOnOrAfter, so it would never end.');
    this.#checkDates(assertion);
    if (audienceLists.length === 0)
      throw invalidSecurity('The token names no audience, so any service could send it on.');
    for (const list of audienceLists) this.#checkAudience(list);
  }

  #checkDates({ notBefore, notOnOrAfter }: Validity): void {
    const now = Date.now();
    const iso = (time: number) => new Date(time).toISOString();
    if (notBefore - this.#skewMs <= now && now < notOnOrAfter + this.#skewMs) return;
    const problem = now < notBefore ? `is not valid before ${iso(notBefore)}` : `has expired at ${iso(notOnOrAfter)}`;
    throw invalidSecurity(`The token ${problem}, and the host's time is ${iso(now)}.`);
  }

  #checkAudience(named: readonly string[]): void {
    const { options, currentAddress } = this.#endpoint;
    const ours = options.audiences ?? [currentAddress()];
    if (named.some((each) => ours.map(comparable).includes(comparable(each)))) return;
    throw invalidSecurity(`The token is for ${named.join(', ') || 'nobody'}, and "audiences" has ${ours.join(', ')}.`);
  }

  #confirmationIn({ confirmations }: Assertion): Confirmation {
    const method = this.#rules.security.issuedToken?.keyType === 'bearer' ? 'bearer' : 'holder-of-key';
    const confirmation = confirmations.find((each) => each.method === method);
    if (confirmation === undefined) {
      throw invalidSecurity(`The binding's "keyType" asks for a ${method} token, with no InResponseTo or Address.`);
    }
    this.#checkDates(confirmation);
    if (confirmation.recipient !== undefined) this.#checkAudience([confirmation.recipient]);
    return confirmation;
  }

  #keyOf({ keyInfo }: Confirmation, wasEncrypted: boolean): Token {
    const { keyType = 'symmetric', keySize } = this.#rules.security.issuedToken ?? {};
    if (keyType === 'bearer') return {};
    const isShared = keyType === 'symmetric';
    const secret = isShared ? this.#secrets.secretIn(keyInfo, wasEncrypted) : undefined;
    const publicKey = isShared ? undefined : publicKeyIn(keyInfo);
    const bits = secret ? secret.length * 8 : (publicKey?.asymmetricKeyDetails?.modulusLength ?? 0);
    const least = keySize ?? (isShared ? MIN_SECRET_BITS : MIN_RSA_BITS);
    if (bits >= least) return { secret, publicKey };
    const kind = isShared ? 'shared key, encrypted for the host,' : 'RSA key';
    throw invalidSecurity(`The token has no ${kind} of ${least} bits or more.`);
  }
}

/** The case of a host's name and a default port make no difference. */
function comparable(uri: string): string {
  return URL.canParse(uri) ? new URL(uri).href : uri;
}
