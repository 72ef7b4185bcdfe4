import { createTextReader } from '../../src/extension-surface.js';
import {
  ChannelFactory,
  RequestChannel,
  ServiceModelError,
  withOptions,
  type Binding,
  type ChannelFactoryOptions,
  type Message,
} from '../../src/index.js';
import { DiscoveryEndpoint, type Inquiry } from './endpoint.js';
import { malformed, readBody, writeBody } from './messages.js';
import type { Announcement, DiscoveryMessage } from './metadata.js';
import { nextSequenceHeader } from './sequence.js';
import { DIALECTS, actionOf, dialectOf, type Dialect, type DiscoveryVersion } from './versions.js';

/** The options of `managedDiscovery`, beside those of any factory. */
export interface ManagedDiscoveryOptions extends ChannelFactoryOptions {
  /** Default `1.1`. */
  readonly version?: DiscoveryVersion;
}

/** Discovery through a proxy, over any binding: WCF's DiscoveryEndpoint and AnnouncementEndpoint. */
export function managedDiscovery(
  binding: Binding,
  address: string | URL,
  { version, ...options }: ManagedDiscoveryOptions = {},
): DiscoveryEndpoint {
  return new ManagedEndpoint(dialectOf(version), () => new ChannelFactory(RequestChannel, binding, address, options));
}

/** A discovery message as a binding carries it. */
export function toMessage(dialect: Dialect, message: DiscoveryMessage): Message {
  const isQuestion = message.kind === 'Probe' || message.kind === 'Resolve';
  const headers = isQuestion ? [] : [{ xml: nextSequenceHeader(dialect) }];
  return { action: actionOf(dialect, message.kind), body: writeBody(dialect, message), headers };
}

/** Questions are rare, so each has a factory of its own and there is nothing for the user to close. */
class ManagedEndpoint extends DiscoveryEndpoint {
  readonly address: string;
  readonly #dialect: Dialect;
  readonly #createFactory: () => ChannelFactory<typeof RequestChannel>;

  constructor(dialect: Dialect, createFactory: () => ChannelFactory<typeof RequestChannel>) {
    super();
    this.#dialect = dialect;
    this.#createFactory = createFactory;
    // A factory checks its settings and does no I/O.
    this.address = createFactory().address;
  }

  async ask({ question, durationMs, done, onMatch }: Inquiry): Promise<void> {
    const dialect = this.#dialect;
    const factory = this.#createFactory();
    try {
      const channel = withOptions(factory.createChannel(), { signal: done, timeoutMs: durationMs });
      const { body } = await channel.request(toMessage(dialect, question));
      if (body === '') throw malformed(`was expected from ${this.address}, but the reply is empty`);
      const answer = readBody(createTextReader(body), dialect, actionOf(dialect, `${question.kind}Matches`));
      if ('matches' in answer) answer.matches.forEach(onMatch);
    } catch (error) {
      // In April 2005 a proxy that knows no match says nothing.
      const isSilence =
        dialect === DIALECTS.april2005 && error instanceof ServiceModelError && error.code === 'TIMEOUT';
      const wasEnded = done.aborted || isSilence;
      factory.abort();
      if (!wasEnded) throw error;
    }
    await factory.close();
  }

  async announce(announcements: readonly Announcement[]): Promise<void> {
    const factory = this.#createFactory();
    try {
      const channel = factory.createChannel();
      for (const announcement of announcements) await channel.send(toMessage(this.#dialect, announcement));
    } finally {
      await factory.close();
    }
  }
}
