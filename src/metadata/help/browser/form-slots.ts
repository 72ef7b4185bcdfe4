import { make } from './dom.js';

/** Gives each card its form, when it is first unfolded. `formAt` takes a position in the page's model. */
export function fillFormSlots(formAt: (position: number) => HTMLElement): void {
  for (const slot of document.querySelectorAll<HTMLElement>('[data-form]')) {
    const fold = slot.closest('details')!;
    const fill = (): void => {
      slot.append(make('h4', {}, 'Try it'), formAt(Number(slot.dataset.form)));
      slot.hidden = false;
    };
    if (fold.open) fill();
    else fold.addEventListener('toggle', fill, { once: true });
  }
}
