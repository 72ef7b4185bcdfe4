import { XML_NAMESPACE, XMLNS_NAMESPACE } from './name.js';
import type { NamespaceDeclaration } from './reader.js';

/** One declaration, linked to those made before it. Never changed, so a list of them can be kept and shared. */
export interface NamespaceBinding {
  readonly prefix: string;
  /** `letterOf(prefix)`. */
  readonly letter: number;
  readonly namespace: string;
  /** Of the element that declares it. */
  readonly depth: number;
  readonly previous: NamespaceBinding | undefined;
  /** How many declarations the list holds, this one included. */
  readonly count: number;
  /** The outer binding of the same prefix. */
  readonly shadowed: NamespaceBinding | undefined;
}

/** The index of a prefix from a to z, or -1. */
export function letterOf(prefix: string): number {
  const index = prefix.length === 1 ? prefix.charCodeAt(0) - 0x61 : -1;
  return index >= 0 && index < 26 ? index : -1;
}

/** The prefixes a to z. */
export const LETTERS: readonly string[] = [...'abcdefghijklmnopqrstuvwxyz'];

/** Whether Namespaces in XML 1.0 allows this declaration. */
export function isLegalBinding(prefix: string, namespace: string): boolean {
  if (prefix === 'xmlns' || namespace === XMLNS_NAMESPACE) return false;
  return (prefix === 'xml') === (namespace === XML_NAMESPACE) && (prefix === '' || namespace !== '');
}

/** Whether two lists make the same declarations at the same depths. */
export function sameBindings(a: NamespaceBinding | undefined, b: NamespaceBinding | undefined): boolean {
  for (; a !== b; a = a.previous, b = b.previous) {
    if (!a || !b || a.prefix !== b.prefix || a.namespace !== b.namespace || a.depth !== b.depth) return false;
  }
  return true;
}

/** The namespaces in scope. Finding a prefix's namespace takes constant time however many there are. */
export class NamespaceScope {
  latest: NamespaceBinding | undefined = undefined;
  /** The depth of `latest`: only an element this deep has anything to undo when it ends. */
  latestDepth = -1;
  defaultNamespace = '';
  private unprefixed: NamespaceBinding | undefined = undefined;
  readonly letters = new Array<NamespaceBinding | undefined>(26);
  private others: Map<string, NamespaceBinding> | undefined = undefined;

  bindingOf(prefix: string): NamespaceBinding | undefined {
    if (prefix === '') return this.unprefixed;
    const letter = letterOf(prefix);
    return letter >= 0 ? this.letters[letter] : this.others?.get(prefix);
  }

  namespaceOf(prefix: string): string | undefined {
    if (prefix === '') return this.defaultNamespace;
    return this.bindingOf(prefix)?.namespace ?? (prefix === 'xml' ? XML_NAMESPACE : undefined);
  }

  /** The innermost prefix, other than '', that stands for a namespace. */
  prefixOf(namespace: string): string | undefined {
    for (let binding = this.latest; binding !== undefined; binding = binding.previous) {
      const { prefix } = binding;
      if (binding.namespace === namespace && prefix !== '' && this.bindingOf(prefix) === binding) return prefix;
    }
    return namespace === XML_NAMESPACE ? 'xml' : undefined;
  }

  /** The declarations in force that were made at `depth` or deeper, oldest first. */
  declarationsFrom(depth: number): NamespaceDeclaration[] {
    const declarations: NamespaceDeclaration[] = [];
    for (let binding = this.latest; binding !== undefined && binding.depth >= depth; binding = binding.previous) {
      const { prefix, namespace } = binding;
      if (this.bindingOf(prefix) === binding) declarations.push({ prefix, namespace });
    }
    return declarations.reverse();
  }

  /** The first letter that is not in use, or else a numbered prefix. */
  unusedPrefix(): string {
    for (let letter = 0; letter < 26; letter++) if (this.letters[letter] === undefined) return LETTERS[letter]!;
    let number = this.others?.size ?? 0;
    while (this.bindingOf(`p${number}`) !== undefined) number++;
    return `p${number}`;
  }

  /** False if the element at `depth` has declared this prefix already. */
  declare(prefix: string, namespace: string, depth: number): boolean {
    const shadowed = this.bindingOf(prefix);
    if (shadowed?.depth === depth) return false;
    const previous = this.latest;
    const count = (previous?.count ?? 0) + 1;
    this.latest = { prefix, letter: letterOf(prefix), namespace, depth, previous, count, shadowed };
    this.latestDepth = depth;
    this.bind(prefix, this.latest);
    return true;
  }

  /** Undoes the declarations made at `depth` and deeper. */
  leave(depth: number): void {
    let binding = this.latest;
    for (; binding !== undefined && binding.depth >= depth; binding = binding.previous) {
      this.bind(binding.prefix, binding.shadowed);
    }
    this.latest = binding;
    this.latestDepth = binding === undefined ? -1 : binding.depth;
  }

  /** Returns to the moment at which `latest` was the latest. */
  restore(latest: NamespaceBinding | undefined): void {
    if (latest === this.latest) return;
    this.leave(0);
    for (let binding = latest; binding !== undefined; binding = binding.previous) {
      if (this.bindingOf(binding.prefix) === undefined) this.bind(binding.prefix, binding);
    }
    this.latest = latest;
    this.latestDepth = latest === undefined ? -1 : latest.depth;
  }

  private bind(prefix: string, binding: NamespaceBinding | undefined): void {
    const letter = letterOf(prefix);
    if (letter >= 0) {
      this.letters[letter] = binding;
    } else if (prefix === '') {
      this.unprefixed = binding;
      this.defaultNamespace = binding === undefined ? '' : binding.namespace;
    } else if (binding === undefined) {
      this.others?.delete(prefix);
    } else {
      (this.others ??= new Map()).set(prefix, binding);
    }
  }
}
