import { ServiceModelError } from '../../../src/errors.js';
import { chooseBinding } from '../../bindings/choice.js';
import { invalidAt } from '../../files/read.js';
import { ConfigElement, sameName, type Place } from '../element.js';
import type { Finding } from '../findings.js';
import { effective } from '../inheritance.js';
import { SettingsReader } from '../reader.js';
import { readWebEncoding } from '../web.js';
import { readCustomBinding } from './custom.js';
import type { BindingElement, ConfiguredBinding } from './settings.js';
import { readStandardBinding } from './standard.js';

export type { ConfiguredBinding };

/** The `<bindings>` section. */
export class Bindings {
  readonly #byKey = new Map<string, ConfiguredBinding>();
  readonly #elements = new Map<string, ConfigElement>();

  constructor(section: ConfigElement | undefined) {
    for (const kind of section?.children ?? []) {
      const stray = kind.children.find(({ name }) => !sameName(name, 'binding')) ?? kind.attributes[0];
      if (stray) throw invalidAt(stray, `<${kind.name}> holds only <binding> elements, not ${stray.name}.`);
      for (const element of kind.elements('binding')) {
        const name = element.attribute('name') ?? '';
        const key = keyOf(kind.name, name);
        if (this.#byKey.has(key)) throw invalidAt(element, `There is already a ${kind.name} named "${name}".`);
        this.#elements.set(key, element);
        this.#byKey.set(key, readBinding(kind.name, element));
      }
    }
  }

  get findings(): Finding[] {
    return [...this.#byKey.values()].flatMap(({ findings }) => findings);
  }

  /** With no name, the nameless binding of that kind, or else .NET's defaults. `place` is where it is asked for. */
  find(kind: string, name: string | undefined, place: Place): ConfiguredBinding | undefined {
    const found = this.#byKey.get(keyOf(kind, name ?? ''));
    return found ?? (name ? undefined : readBinding(kind, new ConfigElement('binding', place)));
  }

  /** The same with the settings of a standard endpoint on top. */
  findWith(kind: string, name: string | undefined, settings: ConfigElement): ConfiguredBinding | undefined {
    const found = this.#elements.get(keyOf(kind, name ?? ''));
    return found || !name ? readBinding(kind, effective(settings, found)) : undefined;
  }
}

function keyOf(kind: string, name: string): string {
  return `${kind.toLowerCase()} ${name.trim()}`;
}

function readStandardOrWeb(kind: string, reader: SettingsReader): BindingElement {
  if (!sameName(kind, 'webHttpBinding')) return readStandardBinding(kind, reader);
  readWebEncoding(reader);
  const mode = reader.element.element('security')?.attribute('mode');
  if (/message/i.test(mode ?? '')) reader.report('security', `webHttpBinding has no security mode ${mode}.`);
  // Its other settings, and their defaults, are basicHttpBinding's.
  return { ...readStandardBinding('basicHttpBinding', reader), isWeb: true };
}

function readBinding(kind: string, element: ConfigElement): ConfiguredBinding {
  const isCustom = sameName(kind, 'customBinding');
  const reader = new SettingsReader(element, isCustom ? 'unsupported' : 'ignored');
  reader.skip('name');
  const settings = isCustom ? readCustomBinding(reader) : readStandardOrWeb(kind, reader);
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
