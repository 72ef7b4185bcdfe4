import { breakablePieces } from '../word-breaks.js';

/** A new element. Strings among `children` stay text. */
export function make<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...children);
  return element;
}

/** Text whose long names may wrap between their words. */
export function breakable(text: string): (Node | string)[] {
  return breakablePieces(text).flatMap((piece, at) => (at > 0 ? [make('wbr'), piece] : piece));
}

/** A control with its label beside it. */
export function labelled(label: string, control: HTMLElement): HTMLElement {
  return make('div', { className: 'field' }, make('span', { className: 'mono' }, ...breakable(label)), control);
}

/** A line that says how something went. */
export function status(className: 'good' | 'bad' | 'muted', text: string): HTMLElement {
  return make('p', { className }, ...breakable(text));
}

/** Makes a form show below itself what `submit` gives, which must not reject. It takes one submission at a time. */
export function onSubmit(form: HTMLFormElement, submit: () => Promise<HTMLElement[]>): void {
  const button = form.querySelector('[type=submit]')!;
  const output = form.appendChild(make('output'));
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (button.ariaDisabled) return;
    // Not `disabled`, which would take the keyboard's focus away.
    button.ariaDisabled = 'true';
    output.replaceChildren();
    output.append(...(await submit()));
    button.ariaDisabled = null;
  };
}
