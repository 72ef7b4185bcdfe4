// What help pages are made of: cards that fold, their tables, and the links that lead to them.
import { breakable, html, type Fragment } from './html.js';

/** A group with more cards starts folded. A browser lays out nothing that is folded, and makes no form for it. */
const MAX_OPEN_CARDS = 8;

/** An operation or a type. */
export interface Card {
  /** The fragment that links to it. */
  readonly id: string;
  readonly name: string;
  /** Follows the name. It shows while the card is folded, and the filter searches it. */
  readonly remarks: Fragment;
  readonly body: Fragment;
}

/** Cards by the title of their group. */
export type CardGroups = Readonly<Record<string, readonly Card[]>>;

/** A paragraph of somebody's description. */
export const doc = (text: string | undefined): Fragment => text && html`<p class="doc">${breakable(text)}</p>`;

/** A small label for each word. */
export const badges = (...words: (string | false)[]): Fragment =>
  words.map((word) => word && html`<span class="badge">${word}</span> `);

/** A link to a card. */
export function linkTo({ id, name }: Pick<Card, 'id' | 'name'>): Fragment {
  return html`<a href="#${encodeURIComponent(id)}">${breakable(name)}</a>`;
}

/** A row of a `memberTable`. */
export function memberRow(name: string, type: Fragment, marks?: Fragment, description?: string): Fragment {
  return html`<tr>
    <th>${breakable(name)}</th>
    <td>${type}</td>
    <td>${marks}${description && breakable(description)}</td>
  </tr>`;
}

/** Names, each with its type and remarks. Nothing if there are no rows. */
export function memberTable(title: string | undefined, rows: readonly Fragment[]): Fragment {
  const heading = title && html`<h4>${title}</h4>`;
  return (
    rows.length > 0 &&
    html`${heading}
      <table class="members">
        ${rows}
      </table>`
  );
}

/** Where the script puts the form that is at this position in its model. */
export const formSlot = (position: number): Fragment => html`<div class="try" data-form="${position}" hidden></div>`;

function cardView({ id, name, remarks, body }: Card, isOpen: boolean): Fragment {
  return html`<section class="card" id="${id}" aria-label="${name}">
    <details ${isOpen && html`open`}>
      <summary>
        <h3>${breakable(name)}</h3>
        ${remarks}
      </summary>
      <div>${body}</div>
    </details>
  </section>`;
}

/** The cards, and a link to each. */
export function layOutCards(groups: CardGroups): { links: Fragment; cards: Fragment } {
  const filled = Object.entries(groups).filter(([, cards]) => cards.length > 0);
  const each = (view: (card: Card, isOpen: boolean) => Fragment): Fragment =>
    html`${filled.map(
      ([title, cards]) =>
        html`<div data-group>
          <h2>${title}</h2>
          ${cards.map((card) => view(card, cards.length <= MAX_OPEN_CARDS))}
        </div>`,
    )}`;
  return { links: each(linkTo), cards: each(cardView) };
}
