// Apache Axis gives the overloads of an operation one action and one element. Only their parameters differ.
import { unwrap } from '../contract/data-type.js';
import type { OperationDescription } from '../contract/description.js';
import { ServiceModelError } from '../errors.js';
import type { IncomingMessage } from '../message/message.js';
import { createTextReader, TYPE } from '../xml/index.js';

/** A parameter as it was sent: its name, and the local name of its `xsi:type`. */
type SentParameter = readonly [name: string, type: string | undefined];

/** Reads no more than `maxCount`, since a request may have millions. */
function parametersOf(message: IncomingMessage, isWrapped: boolean, maxCount: number): SentParameter[] {
  const reader = createTextReader(message.toXml(), { maxDepth: Infinity, maxMessageBytes: Infinity });
  reader.readStartElement();
  while (reader.isStartElement() && reader.localName !== 'Body') reader.skip();
  for (let depth = isWrapped ? 2 : 1; depth > 0 && reader.isStartElement(); depth--) reader.readStartElement();
  const sent: SentParameter[] = [];
  for (; sent.length < maxCount && reader.isStartElement(); reader.skip()) {
    sent.push([reader.localName, reader.getAttribute(TYPE)?.split(':').at(-1)]);
  }
  return sent;
}

/** How well a request fits: all its names must be known. Then the fewest missing parameters count, and then their types. */
function fitOf({ request: { parts } }: OperationDescription, sent: readonly SentParameter[]): number {
  const types = new Map(parts.map(({ name, type }) => [name, unwrap(type).type.name]));
  if (!sent.every(([name]) => types.has(name))) return -Infinity;
  const typed = sent.filter(([name, type]) => types.get(name) === type);
  return sent.length - parts.length + typed.length / (sent.length + 1);
}

/** The overload that a request fits best, or none if that is a tie. */
export function chooseOverload(
  overloads: readonly OperationDescription[],
  message: IncomingMessage,
): OperationDescription | undefined {
  const maxCount = 1 + Math.max(...overloads.map(({ request }) => request.parts.length));
  const isWrapped = overloads.every(({ request }) => request.wrapper);
  let sent: SentParameter[];
  try {
    sent = parametersOf(message, isWrapped, maxCount);
  } catch (error) {
    // The body is malformed, or in an encoding that has no names.
    if (error instanceof ServiceModelError) return undefined;
    throw error;
  }
  const fits = overloads.map((overload) => fitOf(overload, sent));
  const best = Math.max(...fits);
  return fits.indexOf(best) === fits.lastIndexOf(best) ? overloads[fits.indexOf(best)] : undefined;
}
