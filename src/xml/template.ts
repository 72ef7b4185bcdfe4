import type { XmlSymbol } from './name.js';
import type { Binding } from './namespace-scope.js';
import type { XmlWriter } from './writer.js';

/** What a template wrote, and the state in which it left the writer. */
export interface Recording {
  readonly bytes: Uint8Array;
  readonly depthBefore: number;
  readonly bindingsBefore: Binding | undefined;
  readonly depth: number;
  readonly bindings: Binding | undefined;
  readonly openNames: readonly XmlSymbol[];
  readonly openPrefixes: readonly string[];
  readonly startTagPrefix: string | undefined;
}

/**
 * A constant run of writer calls, encoded once for each encoding and string table. It may leave elements open and
 * close earlier ones, but must always be written in the same place: inside the same elements and namespaces.
 */
export interface XmlTemplate {
  readonly write: (writer: XmlWriter) => void;
  text: Recording | undefined;
  binary: Recording | undefined;
}

/** Makes a template. `write` must make the same calls every time. */
export function xmlTemplate(write: (writer: XmlWriter) => void): XmlTemplate {
  return { write, text: undefined, binary: undefined };
}
