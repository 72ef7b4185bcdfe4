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

/** A control with its label beside it. */
export function labelled(label: string, control: HTMLElement): HTMLElement {
  return make('div', { className: 'field' }, make('span', { className: 'mono' }, label), control);
}

/** A line that says how something went. */
export function status(className: 'good' | 'bad' | 'muted', text: string): HTMLElement {
  return make('p', { className }, text);
}
