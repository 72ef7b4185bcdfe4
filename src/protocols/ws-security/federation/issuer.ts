// Where a client's issuer is, and the call that gets a token from it.
import { misconfigured, securityFailed } from '../../../authentication/errors.js';
import { errorOfFault } from '../../../calls/faults.js';
import { checkAddress } from '../../../channel/address.js';
import type { Binding } from '../../../channel/binding.js';
import { optionNamesOf } from '../../../channel/endpoint-checks.js';
import { hasTls, securityAt } from '../../../channel/scheme-security.js';
import { transportSecurityOf } from '../../../channel/security-settings.js';
import type { BindingSecurity, ClientSecurityOptions } from '../../../channel/security-settings.js';
import type { ClientLayerContext } from '../../../channel/stack/layer.js';
import { OwnRequests } from '../../../channel/stack/own-requests.js';
import { shapeOf } from '../../../channel/stack/stack.js';
import { messageOf, ServiceModelError } from '../../../errors.js';
import { FaultError } from '../../../message/fault-error.js';
import type { IncomingMessage } from '../../../message/message.js';
import { secretsOf } from '../../../reporting/secrets.js';
import { TRUST_VERSIONS, type TrustVersion } from '../names.js';
import { requestKeys } from '../tokens/request-keys.js';
import { heldToken, type HeldToken } from './held-token.js';
import { newRsaKey, tokenRequest } from './request.js';
import type { Outcome } from './token-cache.js';

/** An issuer's endpoint, with the options of a client of it. */
export interface Issuer {
  readonly binding: Binding;
  readonly address: string;
  readonly options: ClientSecurityOptions;
  readonly version: TrustVersion;
}

/** Puts together what the service's binding says of the issuer and what the factory's options do. */
export function issuerFor(security: BindingSecurity, service: string, factory: ClientSecurityOptions): Issuer {
  const { issuer = {}, issuedToken, ...shared } = factory.credentials ?? {};
  const { issuerAddress, issuerBinding, issuerIdentity } = security.issuedToken ?? {};
  const binding = (issuer.binding ?? issuerBinding) as Binding | undefined;
  const where = issuer.address ?? issuerAddress;
  if (binding === undefined || where === undefined) {
    throw misconfigured(
      `${service} needs a token. Say where to get one in "credentials: { issuer: { address, binding } }", ` +
        `or hand one over in "credentials: { issuedToken }".`,
    );
  }
  const address = checkAddress(binding, where);
  const { mode, trustVersion } = binding.security;
  const usesTls =
    mode === 'message' ||
    hasTls(securityAt(address, binding.transport.schemeSecurity), transportSecurityOf(binding.security));
  const { proxy } = factory as { proxy?: string };
  const options = {
    credentials: issuer.credentials ?? shared,
    tls: issuer.tls ?? (usesTls ? factory.tls : undefined),
    identity: issuer.identity ?? issuerIdentity,
    ...(proxy !== undefined && optionNamesOf(binding).includes('proxy') && { proxy }),
  };
  const usual = mode === 'message' || mode === 'transportWithMessageCredential' ? trustVersion : security.trustVersion;
  return { binding, address, options, version: TRUST_VERSIONS[issuer.trustVersion ?? usual ?? 'february2005'] };
}

/** Asks for a token on a port of its own, in the call style of the `context`. */
export function askIssuer(
  issuer: Issuer,
  security: BindingSecurity,
  appliesTo: string,
  context: ClientLayerContext,
  outcome: Outcome,
): void {
  const { binding, address, options, version } = issuer;
  const { requestParameters } = context.options.credentials?.issuer ?? {};
  const { keyType, keySize } = security.issuedToken ?? {};
  if (keyType === 'asymmetric' && !requestKeys.has(options)) requestKeys.set(options, newRsaKey(keySize));
  const request = tokenRequest({ security, version, appliesTo, rsaKey: requestKeys.get(options), requestParameters });
  const tokenIn = (reply: IncomingMessage): HeldToken => {
    if (reply.isFault) throw errorOfFault(reply, address, secretsOf(issuer));
    try {
      return heldToken(request.read(reply.readBodyXml()), security);
    } catch (error) {
      // The reader's own errors quote the XML.
      const problem = error instanceof ServiceModelError && error.code !== 'FAULT' ? '' : messageOf(error);
      throw securityFailed(`Its answer cannot be used. ${problem}`.trim());
    }
  };
  const requests = new OwnRequests({ ...context, binding, address, below: shapeOf(binding) });
  requests.sendApart(context.dialIssuer(binding, address, options), {
    message: request.message,
    subject: 'The exchange',
    timeoutOption: 'sendTimeoutMs',
    replied: (reply) => outcome.got(tokenIn(reply)),
    failed: (error) => outcome.failed(notIssued(address, error)),
  });
}

/** An issuer's fault must not pass for the service's. Any other error keeps its code. */
function notIssued(address: string, cause: unknown): ServiceModelError {
  const code = cause instanceof ServiceModelError && !(cause instanceof FaultError) ? cause.code : 'SECURITY_FAILED';
  return new ServiceModelError(code, `The issuer ${address} gave no token. ${messageOf(cause)}`, { cause });
}
