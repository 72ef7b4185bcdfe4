// The filter, and the links that lead to cards.
const filter = document.querySelector<HTMLInputElement>('#filter')!;
const cards = [...document.querySelectorAll<HTMLElement>('[data-group] > .card')];
/** In the order of `cards`. */
const links = [...document.querySelectorAll<HTMLElement>('[data-group] > a')];
const summaryOf = (card: Element): HTMLElement => card.querySelector('summary')!;

/** Hides the cards that lack one of the filter's words. */
function applyFilter(): void {
  const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const [at, card] of cards.entries()) {
    const text = summaryOf(card).textContent.toLowerCase();
    card.hidden = links[at]!.hidden = !words.every((word) => text.includes(word));
  }
  for (const group of document.querySelectorAll<HTMLElement>('[data-group]')) {
    group.hidden = !group.querySelector(':scope > :is(a, .card):not([hidden])');
  }
  const count = cards.filter(({ hidden }) => !hidden).length;
  const outcome = count === 0 ? 'No match' : `${count} of ${cards.length}`;
  document.querySelector('#matches')!.textContent = words.length > 0 ? outcome : '';
  document.querySelector<HTMLElement>('main > header')!.hidden = words.length > 0;
  scrollTo(0, 0);
}

/** Unfolds a card, even if the filter had hidden it. */
export function reveal(card: HTMLElement): void {
  card.hidden = card.parentElement!.hidden = false;
  card.querySelector('details')!.open = true;
}

function goTo(hash: string): void {
  const card = cards.find((each) => hashOf(each) === hash);
  if (!card) return;
  reveal(card);
  card.scrollIntoView();
  summaryOf(card).focus({ preventScroll: true });
}

const hashOf = ({ id }: Element): string => `#${encodeURIComponent(id)}`;

function onFilterKey(event: KeyboardEvent): void {
  if (event.key === 'Escape' && !event.isComposing) {
    filter.value = '';
    applyFilter();
  }
  if (event.key !== 'Enter' || event.isComposing) return;
  // Or the same key would fold the card that has just got the focus.
  event.preventDefault();
  const shown = links.filter(({ hidden }) => !hidden);
  const named = shown.find(({ textContent }) => textContent.toLowerCase() === filter.value.trim().toLowerCase());
  (named ?? shown[0])?.click();
}

function onPageKey(event: KeyboardEvent): void {
  const isTyping = (event.target as Element).matches('input, textarea, select');
  if (event.key !== '/' || isTyping || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  filter.focus();
  filter.select();
}

function onClick(event: MouseEvent): void {
  const target = event.target as Element;
  // A link to the present address fires no `hashchange`, though its card may have been folded since.
  if (target.closest('a')?.href === location.href) setTimeout(goTo, 0, location.hash);
  // So that the address can be shared, also where the list of links has no room.
  const unfolding = target.closest('.card > details:not([open]) > summary');
  if (unfolding) history.replaceState(null, '', hashOf(unfolding.closest('.card')!));
}

/** Shows the filter, and goes to the card that the page's address names. */
export function startNavigation(): void {
  filter.hidden = false;
  filter.oninput = applyFilter;
  filter.onkeydown = onFilterKey;
  addEventListener('keydown', onPageKey);
  addEventListener('click', onClick);
  addEventListener('hashchange', () => goTo(location.hash));
  goTo(location.hash);
}
