// Basic and Digest. A name or a password outside ASCII has two encodings, and a host does not say which it reads. So
// a refusal gets the other one, until the host has taken either.
import type { ConnectorSettings } from '../../../src/channel/transport.js';
import { qualifiedUserName } from '../../../src/authentication/http/authorization.js';
import { encodingsOf } from '../../../src/authentication/http/charsets.js';
import { DigestChallenge } from '../../../src/authentication/http/digest-client.js';
import { parametersUnder } from '../../../src/authentication/http/parameters.js';
import type { Authenticator } from './attempt.js';
import type { Lane } from './lanes.js';
import type { HttpResponse } from './round-trip.js';

/** Enough for an old nonce, a stale one and the other encoding. */
const MAX_DIGEST_CHALLENGES = 4;

/** Basic, where `inUtf8` is the usual header. */
export function basicAuthenticator(
  { options: { credentials = {} } }: ConnectorSettings,
  inUtf8: string,
): Authenticator {
  const [, singleBytes] = encodingsOf(`${qualifiedUserName(credentials)}:${credentials.password}`);
  if (!singleBytes) return (attempt) => attempt.send(inUtf8);
  const inSingleBytes = `Basic ${singleBytes.toString('base64')}`;
  let accepted: string | undefined;
  return async (attempt) => {
    if (accepted) return attempt.send(accepted);
    const first = await attempt.send(inUtf8, attempt.canRepeat ? 'whole' : 'head');
    const header = mayReadSingleBytes(first) ? inSingleBytes : inUtf8;
    const response = header === inUtf8 && attempt.canRepeat ? first : await attempt.send(header);
    if (isAccepted(response)) accepted = header;
    return response;
  };
}

function mayReadSingleBytes({ status, headers }: HttpResponse): boolean {
  return status === 401 && parametersUnder('basic', headers['www-authenticate']).some((it) => !it.has('charset'));
}

/** An error may come from a gateway that never looked at the credentials. */
function isAccepted({ status }: HttpResponse): boolean {
  return status < 300;
}

/** Digest. Each lane has a nonce of its own, since a host may refuse counts that arrive out of order. */
export function digestAuthenticator({ address, options: { credentials = {} } }: ConnectorSettings): Authenticator {
  const challenges = new WeakMap<Lane, DigestChallenge>();
  const hasTwoEncodings = [qualifiedUserName(credentials), credentials.password!].some((it) => encodingsOf(it)[1]);
  const challengeIn = ({ status, headers }: HttpResponse): DigestChallenge | undefined =>
    status === 401 ? DigestChallenge.in(headers['www-authenticate'], address) : undefined;
  let acceptsSingleBytes: boolean | undefined;

  return async (attempt) => {
    const { lane, method, target, canRepeat } = attempt;
    const known = challenges.get(lane);
    const isProbing = !canRepeat || (attempt.isCostly && !known);
    let challenge = (isProbing ? challengeIn(await attempt.send(undefined, 'head')) : undefined) ?? known;
    let isInDoubt = hasTwoEncodings && acceptsSingleBytes === undefined;
    let isOtherEncoding = false;
    for (let count = 1; ; count++) {
      const inSingleBytes = acceptsSingleBytes ?? challenge?.prefersSingleBytes !== isOtherEncoding;
      // A stream cannot be sent twice, so a HEAD finds out which encoding it needs.
      const isTrial = !canRepeat && isInDoubt && challenge !== undefined;
      const authorization = challenge?.answer(credentials, isTrial ? 'HEAD' : method, target, inSingleBytes);
      const response = await attempt.send(authorization, isTrial ? 'head' : 'whole');
      const next = challengeIn(response);
      if (challenge && !next) challenges.set(lane, challenge);
      if (challenge && isAccepted(response) && !isTrial) acceptsSingleBytes = inSingleBytes;
      if (!isTrial && (!next || !canRepeat || count === MAX_DIGEST_CHALLENGES)) return response;

      // Not every host says that a nonce is stale, so only the refusal of a new one counts against the password.
      const isRefused = next !== undefined && !next.isStale && challenge !== undefined && challenge !== known;
      if (isRefused && !isInDoubt) return response;
      isOtherEncoding ||= isRefused;
      isInDoubt &&= !isRefused && !isTrial;
      challenge = next ?? challenge;
    }
  };
}
