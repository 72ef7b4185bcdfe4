import type { Binding } from '../../../src/channel/binding.js';
import type { Transport } from '../../../src/channel/transport.js';
import { ServiceModelError } from '../../../src/errors.js';
import { exposesCredentials } from '../../../src/authentication/channel-security.js';
import { createBinding as createAsChosen, type BindingChoice } from '../../bindings/choice.js';
import type { LoadOptions } from '../loading/index.js';

/** What a user says to let a policy send a password in the clear, or choose a weak algorithm. */
export type Consent = Pick<LoadOptions, 'allowInsecureTransport' | 'allowWeakAlgorithms'>;

/** Whether an imported binding would send a password in the clear, which its user has not agreed to. */
export function lacksConsent({ security }: Binding, address: string, consent: Consent): boolean {
  if (consent.allowInsecureTransport === true) return false;
  return exposesCredentials(security, URL.canParse(address) ? address : 'http://unknown');
}

/**
 * Makes a binding that a policy asked for. A service's own metadata is not its user's consent, so without the option
 * no client can be made that would send a password in the clear.
 */
export function createBinding(choice: BindingChoice, consent: Consent = {}): Binding {
  const binding = createAsChosen(choice);
  const { transport, security } = binding;
  const mayExpose = security.mode === 'transportCredentialOnly' || security.allowInsecureTransport;
  if (!mayExpose || consent.allowInsecureTransport === true) return binding;
  const createConnector: Transport['createConnector'] = (settings) => {
    if (!exposesCredentials(security, settings.address)) return transport.createConnector(settings);
    throw new ServiceModelError(
      'INVALID_CONFIGURATION',
      `The policy of ${settings.address} asks for a password without TLS. To send it, import with allowInsecureTransport.`,
    );
  };
  return Object.freeze({ ...binding, transport: { ...transport, createConnector } });
}
