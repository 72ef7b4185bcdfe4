import { readWhile, resumeWith, thenRead, type XmlReader } from '../xml/index.js';
import { endOfChildren } from './children.js';
import { within, type Step } from './values/misfit.js';

/** Reads the children of an element that has been entered, passes its end, and gives `whole`. It may pause. */
export function readChildren<Whole, At extends Step>(
  reader: XmlReader,
  whole: Whole,
  child: { step(): At; read(step: At): unknown; add(value: unknown, step: At): unknown },
): Whole {
  function readChild(): void {
    const step = child.step();
    try {
      child.add(child.read(step), step);
    } catch (thrown) {
      throw resumeWith(within(thrown, step), (value) => child.add(value, step));
    }
  }
  return thenRead(
    () => readWhile(reader, () => reader.isStartElement(), readChild),
    () => {
      endOfChildren(reader);
      return whole;
    },
  );
}
