import type { Binding } from '../../../src/channel/binding.js';
import { ServiceModelError } from '../../../src/errors.js';
import { chooseBinding, createBinding } from '../../bindings/choice.js';
import { invalidAt } from '../../files/read.js';
import { ConfigElement, sameName, type Place } from '../element.js';
import type { Finding } from '../findings.js';
import { effective } from '../inheritance.js';
import { SettingsReader } from '../reader.js';
import { readWebEncoding } from '../web.js';
import { readCustomBinding } from './custom.js';
import { readIssuer } from './issuer.js';
import type { SecurityContext } from './security.js';
import type { BindingElement, ConfiguredBinding } from './settings.js';
import { readStandardBinding } from './standard.js';

export type { ConfiguredBinding };

/** An issuer may want a token itself, from another. This also ends a circle of them. */
const MAX_ISSUER_DEPTH = 4;

/** The `<bindings>` section. */
export class Bindings {
  readonly #byKey = new Map<string, ConfiguredBinding>();
  readonly #elements = new Map<string, ConfigElement>();
  readonly #allowWeakAlgorithms: boolean;

  constructor(section: ConfigElement | undefined, allowWeakAlgorithms: boolean) {
    this.#allowWeakAlgorithms = allowWeakAlgorithms;
    const kinds = new Map<string, string>();
    for (const kind of section?.children ?? []) {
      const stray = kind.children.find(({ name }) => !sameName(name, 'binding')) ?? kind.attributes[0];
      if (stray) throw invalidAt(stray, `<${kind.name}> holds only <binding> elements, not ${stray.name}.`);
      for (const element of kind.elements('binding')) {
        const name = element.attribute('name') ?? '';
        const key = keyOf(kind.name, name);
        if (this.#elements.has(key)) throw invalidAt(element, `There is already a ${kind.name} named "${name}".`);
        this.#elements.set(key, element);
        kinds.set(key, kind.name);
      }
    }
    // Only now, since a binding may name a later one as its issuer's.
    for (const [key, element] of this.#elements) this.#byKey.set(key, this.#read(kinds.get(key)!, element));
  }

  get findings(): Finding[] {
    return [...this.#byKey.values()].flatMap(({ findings }) => findings);
  }

  /** With no name, the nameless binding of that kind, or else .NET's defaults. `place` is where it is asked for. */
  find(kind: string, name: string | undefined, place: Place): ConfiguredBinding | undefined {
    const found = this.#byKey.get(keyOf(kind, name ?? ''));
    return found ?? (name ? undefined : this.#read(kind, new ConfigElement('binding', place)));
  }

  /** The same with the settings of a standard endpoint on top. */
  findWith(kind: string, name: string | undefined, settings: ConfigElement): ConfiguredBinding | undefined {
    const found = this.#elements.get(keyOf(kind, name ?? ''));
    return found || !name ? this.#read(kind, effective(settings, found)) : undefined;
  }

  #read(kind: string, element: ConfigElement, depth = 0): ConfiguredBinding {
    return readBinding(kind, element, {
      allowWeakAlgorithms: this.#allowWeakAlgorithms,
      readIssuer: (owner) => readIssuer(owner, (ofIssuer, issuer) => this.#issuerBinding(ofIssuer, issuer, depth + 1)),
    });
  }

  #issuerBinding(kind: string, issuer: SettingsReader, depth: number): Binding | undefined {
    const name = issuer.text('bindingConfiguration');
    const element = this.#elements.get(keyOf(kind, name ?? ''));
    const refuse = (problem: string): undefined => void issuer.report('unsupported', problem);
    if (name && !element) return refuse(`<bindings> has no ${kind} named "${name}".`);
    if (depth > MAX_ISSUER_DEPTH)
      return refuse(`More than ${MAX_ISSUER_DEPTH} issuers each need a token from the next.`);
    const { plan, findings } = this.#read(kind, element ?? new ConfigElement('binding', issuer.element), depth);
    const obstacle = findings.find(({ severity }) => severity !== 'ignored');
    if (obstacle || !plan) return refuse(`The issuer's binding cannot be used. ${obstacle?.message ?? ''}`);
    return createBinding(chooseBinding(plan));
  }
}

function keyOf(kind: string, name: string): string {
  return `${kind.toLowerCase()} ${name.trim()}`;
}

function readStandardOrWeb(kind: string, reader: SettingsReader, context: SecurityContext): BindingElement {
  if (!sameName(kind, 'webHttpBinding')) return readStandardBinding(kind, reader, context);
  readWebEncoding(reader);
  const mode = reader.element.element('security')?.attribute('mode');
  if (/message/i.test(mode ?? '')) reader.report('security', `webHttpBinding has no security mode ${mode}.`);
  // Its other settings, and their defaults, are basicHttpBinding's.
  return { ...readStandardBinding('basicHttpBinding', reader, context), isWeb: true };
}

function readBinding(kind: string, element: ConfigElement, context: SecurityContext): ConfiguredBinding {
  const isCustom = sameName(kind, 'customBinding');
  const reader = new SettingsReader(element, isCustom ? 'unsupported' : 'ignored');
  reader.skip('name');
  const settings = isCustom ? readCustomBinding(reader, context) : readStandardOrWeb(kind, reader, context);
  const findings = reader.finish();
  if (findings.some(({ severity, matters }) => severity !== 'ignored' && !matters)) {
    return { ...settings, plan: undefined, findings };
  }
  try {
    chooseBinding(settings.plan!);
    return { ...settings, findings };
  } catch (error) {
    if (!(error instanceof ServiceModelError)) throw error;
    reader.report('unsupported', error.message);
    return { ...settings, plan: undefined, findings };
  }
}
