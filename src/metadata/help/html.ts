const ENTITIES: Record<string, string> = { '<': '&lt;', '>': '&gt;', '&': '&amp;', '"': '&quot;', "'": '&#39;' };

/** Text that is known to be HTML. */
export class Markup {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** What `html` takes. `undefined` and `false` give nothing. */
export type Fragment = Markup | string | number | undefined | false | readonly Fragment[];

function render(fragment: Fragment): string {
  if (fragment instanceof Markup) return fragment.text;
  if (fragment === undefined || fragment === false) return '';
  if (typeof fragment === 'object') return fragment.map(render).join('');
  return String(fragment).replace(/[<>&"']/g, (character) => ENTITIES[character]!);
}

/** A template of HTML, in which every value that is not itself markup stays text. */
export function html(strings: TemplateStringsArray, ...values: Fragment[]): Markup {
  return new Markup(strings.map((text, at) => text + render(values[at])).join(''));
}
