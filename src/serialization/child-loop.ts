import { readWhile, resumeWith, thenRead, type XmlReader } from '../xml/index.js';
import { endOfChildren } from './children.js';
import { within, type Step } from './values/misfit.js';

/** What to do with each child element. `step` gives its place in a path, before it is read. */
interface ChildReader<At extends Step> {
  step(): At;
  read(step: At): unknown;
  add(value: unknown, step: At): unknown;
}

/** Reads elements for as long as they come. It may pause. */
export function readEach<At extends Step>(reader: XmlReader, child: ChildReader<At>): void {
  function readChild(): void {
    const step = child.step();
    try {
      child.add(child.read(step), step);
    } catch (thrown) {
      throw resumeWith(within(thrown, step), (value) => child.add(value, step));
    }
  }
  readWhile(reader, () => reader.isStartElement(), readChild);
}

/** Reads the children of an element that has been entered, passes its end, and gives `whole`. It may pause. */
export function readChildren<Whole, At extends Step>(reader: XmlReader, whole: Whole, child: ChildReader<At>): Whole {
  return thenRead(
    () => readEach(reader, child),
    () => {
      endOfChildren(reader);
      return whole;
    },
  );
}
