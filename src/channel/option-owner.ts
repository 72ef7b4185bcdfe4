import type { BindingSecurity } from './security-settings.js';

/** The options that your own layers and transports take. Add to it with `declare module 'channel-factory/extensibility'`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface CustomOptions {}

/** What `checkOptions` is given. */
export interface OptionsCheck {
  readonly side: 'client' | 'host';
  readonly security: BindingSecurity;
  /** Where the client connects, or the host listens. */
  readonly address: string;
  /** Those of the factory, or of the host and its endpoint together. */
  readonly options: CustomOptions;
}

/** A transport or a layer, as the owner of options. */
export interface OptionOwner {
  /** The options that it adds to those of a `ChannelFactory` and of `addEndpoint`. */
  readonly optionNames?: readonly string[];
  /** Throws if it cannot work with these options. Called for each address, before any byte moves. */
  checkOptions?(check: OptionsCheck): void;
}
