// One step of a Kerberos logon at either end, with the tickets or keys that it needs.
import type { Credentials, Identity } from '../../../channel/security-settings.js';
import { messageOf } from '../../../errors.js';
import { misconfigured, securityFailed } from '../../errors.js';
import type { ChannelBindingPolicy } from '../security-context.js';
import { GssFlag, type Gssapi, type GssStep, type Handle } from './gssapi.js';

/** Takes the peer's token into a context. A host's last step names the caller. */
export type Advance = (context: Handle, token: Uint8Array | undefined) => Promise<GssStep & { identity?: Identity }>;

/** Tickets or keys. The library's copy is freed when the last context and the last factory have let go of this. */
interface Credential {
  readonly handle: Handle;
}

const unusedCredentials = new FinalizationRegistry<() => void>((release) => release());

function newCredential(gss: Gssapi): Credential {
  const handle: Handle = [null];
  const credential = { handle };
  unusedCredentials.register(credential, () => gss.release('releaseCredential', handle));
  return credential;
}

/** A logon is shared by a factory's connections until half its ticket's life is over. */
const logons = new WeakMap<Credentials, { credential: Promise<Credential>; staleAt: number }>();

function logOn(gss: Gssapi, credentials: Credentials): Promise<Credential> {
  const known = logons.get(credentials);
  if (known !== undefined && Date.now() < known.staleAt) return known.credential;
  const { userName = '', domain, password = '' } = credentials;
  const principal = domain ? `${userName}@${domain}` : userName.replace(/^(.+)\\([^\\]+)$/, '$2@$1');
  const credential = newCredential(gss);
  const logon = {
    staleAt: Infinity,
    credential: gss.logOn(principal, password, credential.handle).then(
      (seconds) => {
        logon.staleAt = Date.now() + seconds * 500;
        return credential;
      },
      (error: unknown) => {
        logons.delete(credentials);
        throw error;
      },
    ),
  };
  logons.set(credentials, logon);
  return logon.credential;
}

const IDENTITY_ADVICE = 'If the service runs under another name, give that in "identity: { spn }" or "{ upn }".';
const NO_PASSWORD_ADVICE = `Get a ticket with kinit, or give "credentials: { userName, password }". ${IDENTITY_ADVICE}`;

/** A client's step, with a password or else with the tickets of the process. */
export async function initiateStep(
  gss: Gssapi,
  credentials: Credentials | undefined,
  request: Parameters<Gssapi['initiate']>[2],
): Promise<Advance> {
  const credential = credentials?.password === undefined ? newCredential(gss) : await logOn(gss, credentials);
  return (context, token) =>
    gss.initiate(context, credential.handle, request, token).catch((error: unknown) => {
      const advice = credentials?.password === undefined ? NO_PASSWORD_ADVICE : IDENTITY_ADVICE;
      throw securityFailed(`${messageOf(error)} ${advice}`, error);
    });
}

/** Reads a host's keys. The result gives its step under a policy. */
export async function acceptStep(
  gss: Gssapi,
  keytab: string | undefined,
): Promise<(policy: ChannelBindingPolicy) => Advance> {
  const keys = newCredential(gss);
  await gss.readKeytab(keytab, keys.handle).catch((error: unknown) => {
    throw misconfigured(`${messageOf(error)} Check the host's option "kerberos: { keytab }".`, error);
  });
  return ({ expected, required }) =>
    async (context, token) => {
      const step = await gss.accept(context, keys.handle, expected, token);
      if (!step.isComplete) return step;
      if (step.flags & GssFlag.anonymous) throw securityFailed('The caller has an anonymous Kerberos ticket.');
      if (required && !(step.flags & GssFlag.channelBound)) {
        throw securityFailed('The caller sent no channel binding, and "extendedProtection" is "always".');
      }
      return { ...step, identity: { name: step.caller, authenticationType: 'kerberos' } };
    };
}
