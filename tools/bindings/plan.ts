// What a policy, a config file and the command's options all come down to, before a binding function is chosen.
import type { Binding } from '../../src/channel/binding.js';
import type { BindingSecurity } from '../../src/channel/security-settings.js';
import type { BindingLimits, Compression, TransferMode } from '../../src/channel/settings.js';
import type { MessageVersion } from '../../src/message/version.js';
import type { EncodingName } from '../../src/packet/encoding.js';

export { notSupported } from '../../src/message/policy-assertions.js';

/** The transports that have an address scheme in WCF. */
export type TransportName = 'http' | 'tcp' | 'websocket';

/** A binding as the sum of its parts. */
export interface BindingPlan extends MessageVersion, Partial<BindingLimits> {
  readonly transport: TransportName;
  readonly encoding: EncodingName;
  readonly security: BindingSecurity;
  readonly transferMode?: TransferMode;
  readonly compression?: Compression;
  readonly allowCookies?: boolean;
  /** Counts only if the transport is WebSocket. */
  readonly webSocket?: {
    readonly subProtocol?: string | undefined;
    readonly createNotificationOnConnection?: boolean | undefined;
  };
  readonly contextExchange?: Binding['contextExchange'];
}

/** The security of a binding that has none. */
export const NO_SECURITY: BindingSecurity = { mode: 'none', clientCredential: 'none' };

/** The WCF features that we lack, as both policies and config files name them to a user. */
export const FEATURES = {
  reliableSession: 'A reliable session (WS-ReliableMessaging)',
  transactions: 'Transaction flow',
  dualHttp: 'Dual HTTP (callbacks on a second connection)',
  namedPipe: 'The named pipe transport',
  msmq: 'The MSMQ transport',
} as const;
