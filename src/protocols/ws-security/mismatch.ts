import type { Binding } from '../../channel/binding.js';
import { ServiceModelError } from '../../errors.js';
import { FaultError } from '../../message/fault-error.js';
import { WSSE } from './names.js';

/** A better error for a fault which says that only one side has credentials in its messages. Others stay as they are. */
export function nameSecurityMismatch(error: Error, { security }: Binding, address: string): Error {
  if (!(error instanceof FaultError)) return error;
  const { name, namespace } = error.codes.at(-1) ?? {};
  // The service's own words stay in the cause: .NET's are about clocks and idle timeouts, which are not to blame.
  const mismatch = (advice: string): Error =>
    new ServiceModelError('BINDING_MISMATCH', `${address} refused the message (${name}). ${advice}`, { cause: error });
  if (/message/i.test(security.mode)) {
    if (name !== 'MustUnderstand' || !error.reason.includes(WSSE)) return error;
    return mismatch(
      `It takes no credentials in the message. Use security { mode: 'transport' }, or 'none' without TLS.`,
    );
  }
  // A service with secure sessions takes a message without a Security header for one of a session that it has lost.
  const wantsContext = name === 'BadContextToken' && /\/sc$|secureconversation/.test(namespace!);
  if (!wantsContext && (name !== 'InvalidSecurity' || namespace !== WSSE)) return error;
  return mismatch(
    `It wants a Security header, so its security mode is 'message' (WSHttpBinding's default) or 'transportWithMessageCredential'. Give the binding the same.`,
  );
}
