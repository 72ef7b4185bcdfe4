// The asynchronous part of a client's handshakes. A blocking channel's worker thread loads this file by itself.
import type { Ticket } from '../../../authentication/windows/kerberos/tickets.js';
import type { Credentials } from '../../../channel/security-settings.js';
import type { Task } from '../../../channel/task.js';
import type { HandshakeKind, Initiator, InitiatorSettings } from './handshake.js';
import { requestTicket, startInitiator } from './handshakes.js';

/** What the host has sent: a token, a wrapped key, both, or at the start neither. */
export interface HandshakeInput {
  readonly token?: Uint8Array | undefined;
  readonly wrappedKey?: Uint8Array | undefined;
  /** That of the transport's TLS. */
  readonly hostCertificate?: Uint8Array | undefined;
}

/** The next token to send, or the key. */
export interface HandshakeOutput {
  readonly token?: Uint8Array | undefined;
  readonly key?: Uint8Array | undefined;
}

/** One handshake, with a step for each leg. */
export function handshakeTask(
  settings: InitiatorSettings & { readonly kind: HandshakeKind },
): Task<HandshakeInput, HandshakeOutput> {
  let started: Promise<Initiator> | undefined;
  return {
    async step({ token, wrappedKey, hostCertificate }) {
      const isFirst = started === undefined;
      const initiator = await (started ??= startInitiator(settings.kind, withKnownCredentials(settings)));
      const next = isFirst || token ? await initiator.step(token, hostCertificate) : undefined;
      return { token: next, key: wrappedKey && (await initiator.unwrapKey(wrappedKey)) };
    },
    dispose() {
      started?.then((initiator) => initiator.dispose()).catch(() => {});
    },
  };
}

/** A Kerberos ticket, in one step. */
export function ticketTask(settings: InitiatorSettings): Task<undefined, Ticket> {
  return { step: () => requestTicket(withKnownCredentials(settings)), dispose() {} };
}

let lastCredentials: WeakRef<Credentials> | undefined;

/** A Kerberos logon is kept with its `credentials` object, of which the worker gets a new copy for each task. */
function withKnownCredentials(settings: InitiatorSettings): InitiatorSettings {
  const [given, last] = [settings.options.credentials, lastCredentials?.deref()];
  if (last && globalThis.process?.getBuiltinModule?.('node:util').isDeepStrictEqual(given, last)) {
    return { ...settings, options: { ...settings.options, credentials: last } };
  }
  lastCredentials = given && new WeakRef(given);
  return settings;
}
