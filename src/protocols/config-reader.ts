/** An element of a WCF config file, as a protocol reads its settings from it. What nobody reads is reported. */
export interface ConfigReader {
  /** An attribute's value. */
  text(name: string): string | undefined;
  flag(name: string): boolean | undefined;
  count(name: string): number | undefined;
  /** One of `choices`, in the letter case that it has there. */
  choice(name: string, choices: readonly string[]): string | undefined;
  /** A TimeSpan, in milliseconds. */
  duration(name: string, options?: { mayBeZero?: boolean }): number | undefined;
  /** Accepts attributes at the values that describe what we do anyway. */
  accept(values: Readonly<Record<string, string | readonly string[]>>): void;
  /** Passes attributes and children that have no effect here. With no names, passes them all. */
  skip(...names: string[]): void;
  /** The one child of this name, or an empty stand-in. With `ignored`, its unread settings are only noticed. */
  child(name: string, severity?: 'ignored'): this;
  children(name: string): ConfigReader[];
  /** Reports that the element asks for something that we lack, and that bears on security. */
  report(severity: 'security', text: string): void;
}
