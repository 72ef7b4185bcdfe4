import { cached } from '../../serialization/cached.js';
import { breakablePieces } from './word-breaks.js';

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

/** The source's indentation would be a quarter of a large page. */
const unindented = /* @__PURE__ */ cached((strings: TemplateStringsArray) =>
  strings.map((text) => text.replace(/\n */g, '\n')),
);

/** A template of HTML, in which every value that is not itself markup stays text. */
export function html(strings: TemplateStringsArray, ...values: Fragment[]): Markup {
  return new Markup(unindented(strings).reduce((all, text, at) => all + text + render(values[at]), ''));
}

/** Text whose long names may wrap between their words. */
export function breakable(text: string): Markup {
  return new Markup(breakablePieces(text).map(render).join('<wbr>'));
}
