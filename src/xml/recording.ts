import type { XmlSymbol } from './name.js';
import type { NamespaceBinding } from './namespace-scope.js';

/** What a template wrote, and the state in which it left the writer. */
export interface Recording {
  readonly bytes: Uint8Array;
  readonly depthBefore: number;
  readonly bindingsBefore: NamespaceBinding | undefined;
  readonly depth: number;
  readonly bindings: NamespaceBinding | undefined;
  readonly openNames: readonly XmlSymbol[];
  readonly openPrefixes: readonly string[];
  readonly startTagPrefix: string | undefined;
}
