import type { Binding } from '../../channel/binding.js';
import { ServiceModelError } from '../../errors.js';
import { FaultError } from '../../message/fault-error.js';
import { WSSE } from './names.js';

/** A better error for a fault which says that only one side has credentials in its messages. Others stay as they are. */
export function nameSecurityMismatch(error: Error, { security }: Binding, address: string): Error {
  if (!(error instanceof FaultError)) return error;
  const { name, namespace } = error.codes.at(-1) ?? {};
  const mismatch = (advice: string): Error =>
    new ServiceModelError('BINDING_MISMATCH', `${address} refused the message (${name}): ${error.reason} ${advice}`, {
      cause: error,
    });
  if (security.mode === 'transportWithMessageCredential') {
    if (name !== 'MustUnderstand' || !error.reason.includes(WSSE)) return error;
    return mismatch(
      `It takes no credentials in the message. Use security { mode: 'transport' }, or 'none' without TLS.`,
    );
  }
  if (name !== 'InvalidSecurity' || namespace !== WSSE) return error;
  return mismatch(
    `It wants a Security header. Use security { mode: 'transportWithMessageCredential', clientCredential: 'userName' }.`,
  );
}
