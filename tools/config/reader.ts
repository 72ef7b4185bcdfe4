import { invalidAt } from '../files/read.js';
import { ConfigElement, sameName, type ConfigAttribute, type Place } from './element.js';
import { findingAt, type Finding, type Severity } from './findings.js';

const TIME_SPAN = /^(?:(\d+)\.(?=\d+:))?(\d+)(?::(\d\d?)(?::(\d\d?(?:\.\d+)?))?)?$/;

/** Reads an element's settings and remembers which, so that `finish` can report every one that nobody read. */
export class SettingsReader {
  readonly element: ConfigElement;
  /** Shared with the readers of its children. */
  readonly findings: Finding[];
  /** False for the stand-in of an element that is not there, whose settings all have their defaults. */
  readonly exists: boolean;
  readonly #severity: Severity;
  readonly #read = new Set<ConfigAttribute | ConfigElement>();
  readonly #children: SettingsReader[] = [];

  /** `severity` is that of the settings that nobody reads. */
  constructor(element: ConfigElement, severity: Severity = 'ignored', findings: Finding[] = [], exists = true) {
    this.element = element;
    this.#severity = severity;
    this.findings = findings;
    this.exists = exists;
  }

  /** An attribute's value. An empty one counts as absent, as it does in .NET. */
  text(name: string): string | undefined {
    return this.#attribute(name)?.value.trim() || undefined;
  }

  flag(name: string): boolean | undefined {
    const value = this.choice(name, ['true', 'false']);
    return value === undefined ? undefined : value === 'true';
  }

  count(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (/^\+?\d+(\.0)?$/.test(text) && Number(text) > 0) return Number(text);
    throw this.#invalid(name, 'a whole number above 0');
  }

  /** A TimeSpan, in milliseconds. */
  duration(name: string, { mayBeZero = false } = {}): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (sameName(text, 'Infinite')) return Infinity;
    const parts =
      TIME_SPAN.exec(text)
        ?.slice(1)
        .map((part) => Number(part ?? 0)) ?? [];
    // .NET takes 60, and 24:00:00 too, for that many days.
    const beginsWithDays = /^\d+$/.test(text) || (/^\d+:\d+:\d+$/.test(text) && parts[1]! > 23);
    const [days = 0, hours = 0, minutes = 0, seconds = 0] = beginsWithDays ? parts.slice(1) : parts;
    if (parts.length === 0 || hours > 23 || minutes > 59 || seconds >= 60) {
      throw this.#invalid(name, 'a time as [days.]hh:mm:ss, such as 00:01:30 or 1.00:00:00, or Infinite');
    }
    const ms = Math.ceil(((days * 24 + hours) * 60 + minutes) * 60_000 + seconds * 1000);
    const isUsable = ms > 0 || mayBeZero;
    if (!isUsable || (beginsWithDays && ms > 0)) {
      const effect = isUsable ? `means ${days} days, as in .NET. Write [days.]hh:mm:ss` : 'is ignored';
      this.#report(this.#attribute(name)!, 'ignored', `${name}="${text}" ${effect}.`);
    }
    return isUsable ? ms : undefined;
  }

  /** One of `choices`, in the letter case that it has there. */
  choice<const Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name);
    const found = choices.find((choice) => sameName(choice, text ?? ''));
    if (text === undefined || found !== undefined) return found;
    throw this.#invalid(name, `one of ${choices.join(', ')}`);
  }

  /** Accepts attributes at the values that describe what we do anyway. `finish` reports any other value. */
  accept(values: Readonly<Record<string, string | readonly string[]>>): void {
    for (const attribute of this.element.attributes) {
      const [, accepted] = Object.entries(values).find(([name]) => sameName(name, attribute.name)) ?? [];
      const value = attribute.value.trim();
      if (accepted !== undefined && ['', accepted].flat().some((each) => sameName(each, value)))
        this.#read.add(attribute);
    }
  }

  /** Passes attributes and children that have no effect here, in .NET either. With no names, passes them all. */
  skip(...names: string[]): void {
    for (const each of [...this.element.attributes, ...this.element.children]) {
      if (names.length === 0 || names.some((name) => sameName(name, each.name))) this.#read.add(each);
    }
  }

  /** The one child of this name, or a stand-in. */
  child(name: string, severity = this.#severity): SettingsReader {
    const [first, second] = this.children(name, severity);
    if (second) throw invalidAt(second.element, `<${name}> is given twice in <${this.element.name}>.`);
    return first ?? new SettingsReader(new ConfigElement(name, this.element), severity, this.findings, false);
  }

  children(name: string, severity = this.#severity): SettingsReader[] {
    return this.element.elements(name).map((element) => {
      const reader = new SettingsReader(element, severity, this.findings);
      this.#read.add(element);
      this.#children.push(reader);
      return reader;
    });
  }

  /** Reports something about this element. */
  report(severity: Severity, text: string, matters?: Finding['matters']): void {
    this.#report(this.element, severity, text, matters);
  }

  /** Reports what has not been read, here and below, and gives all findings. */
  finish(): Finding[] {
    const { name, attributes, children } = this.element;
    for (const each of [...attributes, ...children]) {
      if (this.#read.has(each)) continue;
      // A setting that we do not know, or a misspelt one, is judged by its name.
      const isGuard = soundsLikeSecurity(each.name);
      const severity = this.#severity === 'ignored' && isGuard ? 'security' : this.#severity;
      const value = 'value' in each && mayShow(each) ? `="${each.value}"` : '';
      const setting = 'value' in each ? `${each.name}${value} of <${name}>` : `<${each.name}> in <${name}>`;
      this.#report(each, severity, `${setting} ${severity === 'ignored' ? 'is ignored' : 'is not supported'}.`);
    }
    for (const child of this.#children) child.finish();
    return this.findings;
  }

  #report(place: Place, severity: Severity, text: string, matters?: Finding['matters']): void {
    this.findings.push({ ...findingAt(place, severity, text), matters });
  }

  #attribute(name: string): ConfigAttribute | undefined {
    const [first, second] = this.element.attributes.filter((attribute) => sameName(attribute.name, name));
    if (second) throw invalidAt(second, `${name} is given twice in <${this.element.name}>.`);
    if (first) this.#read.add(first);
    return first;
  }

  #invalid(name: string, expected: string): Error {
    const attribute = this.#attribute(name)!;
    return invalidAt(attribute, `${name} of <${this.element.name}> must be ${expected}, not "${attribute.value}".`);
  }
}

/** Whether a setting that we do not know is surely no secret. A connection string has `=`, and a query `?`. */
function mayShow({ name, value }: ConfigAttribute): boolean {
  return !/passw|passphrase|^pass$|pwd|secret|token$|key$|connection.?string/i.test(name) && !/[=?@]/.test(value);
}

/** Whether the name of a setting or of a .NET type suggests that it guards something. */
export function soundsLikeSecurity(name: string): boolean {
  return /auth|secur|credential|password|token|certif|sign(ing|ature|ed)|crypt|saml|identity|permission|ssl|tls|apikey/i.test(
    name,
  );
}

/** WCF's name for a value, as ours: `StreamedRequest` is `streamedRequest`. */
export function uncapitalize<Name extends string>(name: Name): Uncapitalize<Name> {
  return (name.charAt(0).toLowerCase() + name.slice(1)) as Uncapitalize<Name>;
}
