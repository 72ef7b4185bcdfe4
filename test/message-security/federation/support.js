import { ChannelFactory } from 'channel-factory';
import { wsHttpBinding } from 'channel-factory/http';
import { onTestFinished } from 'vitest';
import { keys } from '../support.js';
import { startIssuer, startService, Who } from './issuer.js';

export const MIXED = { mode: 'transportWithMessageCredential', establishSecurityContext: false };
export const DIRECT = { mode: 'message', negotiateServiceCredential: false, establishSecurityContext: false };

/** The security of a service that takes issued tokens. */
export const federated = (details, issuedToken) => ({ ...details, clientCredential: 'issuedToken', issuedToken });

export const issuerBinding = wsHttpBinding({
  security: { ...MIXED, clientCredential: 'userName', trustVersion: '1.3' },
});

const untilTestEnds =
  (start) =>
  async (...args) => {
    const started = await start(...args);
    onTestFinished(() => started.host.abort());
    return started;
  };

export const issuerOf = untilTestEnds(startIssuer);
export const serviceOf = untilTestEnds(startService);

/** A factory for the rest of the test, which trusts the service and the issuer. */
export function clientOf(binding, address, credentials, options) {
  const identity = binding.security.mode === 'message' ? { certificate: keys.service.cert } : undefined;
  const factory = new ChannelFactory(Who, binding, address, {
    credentials,
    identity,
    tls: { ca: keys.ca },
    ...options,
  });
  onTestFinished(() => factory.abort());
  return factory;
}
