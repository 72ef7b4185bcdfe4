// JSON as a person types it: names in any letter case, members left out, and files in place of streams and bytes.
import { createReadStream } from 'node:fs';
import { isValueShape, type Property } from '../../../extensions/json/properties.js';
import { JsonReader, scalarOf } from '../../../extensions/json/reader.js';
import type { Node } from '../../../extensions/json/tree.js';
import type { PrimitiveName } from '../../../src/contract/data-type.js';
import type { MessageDescription } from '../../../src/contract/description.js';
import type { ObjectType } from '../../../src/contract/inheritance.js';
import type { ServiceModelError } from '../../../src/errors.js';
import { absentValue } from '../../../src/serialization/values/defaults.js';
import { findFile } from '../../files/paths.js';
import { bytesOfFile } from './attachments.js';

/** The position of the property that a name stands for: its key or its wire name, in any letter case. */
export function findProperty(properties: readonly Property[], given: string): number | undefined {
  const lower = given.toLowerCase();
  const tests: ((property: Property) => boolean)[] = [
    ({ key }) => key === given,
    ({ name }) => name === given,
    ({ key, name }) => key.toLowerCase() === lower || name?.toLowerCase() === lower,
  ];
  for (const test of tests) {
    const position = properties.findIndex(test);
    if (position >= 0) return position;
  }
  return undefined;
}

/** Reads the arguments of one call. An error starts with the source and the line. */
export class ArgumentReader extends JsonReader {
  protected override readonly takesAnyKey = true;
  readonly #source: string;
  readonly #takesStructs: boolean;
  readonly #parameters: readonly Property[];

  constructor(root: Node, source: string, { settings, style }: MessageDescription, parameters: readonly Property[]) {
    super(root, settings);
    this.#source = source;
    this.#takesStructs = style === 'rpcEncoded';
    this.#parameters = parameters;
  }

  override invalid(node: Node, path: string, problem: string): ServiceModelError {
    return super.invalid(node, `${this.#source}:${node.line}: ${path}`, problem);
  }

  protected override positionOf(properties: readonly Property[], name: string): number | undefined {
    return super.positionOf(properties, name) ?? findProperty(properties, name);
  }

  /** A member has .NET's default. An argument has none: a forgotten id must not become 0. */
  protected override absent(property: Property): unknown {
    const { type, repeated } = property;
    if (type.kind === 'message') return { body: '' };
    const hasDefault = !repeated && isValueShape(type) && !this.#parameters.includes(property);
    return hasDefault ? absentValue(type) : super.absent(property);
  }

  /** The value is only sent, so a class that cannot be made or filled must not stand in the way. */
  protected override create(type: ObjectType): Record<string, unknown> {
    return type.base ? { $type: type.$type } : {};
  }

  /** Each value in a `t.any` keeps its type, for the encodings that do not look for a remembered one. */
  protected override placed(value: unknown): unknown {
    return value;
  }

  /** The serializer takes it for the one array type that the contract knows. */
  protected override untaggedArray(node: Node): unknown {
    return plain(node);
  }

  /** The serializer takes it for a struct, which only rpc/encoded has. */
  protected override untaggedObject(node: Node, path: string): unknown {
    return this.#takesStructs ? plain(node) : super.untaggedObject(node, path);
  }

  protected override message(node: Node): unknown {
    return plain(node);
  }

  protected override stream(node: Node, path: string): AsyncIterable<Uint8Array> {
    const file = this.#fileAt(node, path);
    return file === undefined ? super.stream(node, path) : createReadStream(file);
  }

  protected override primitive(primitive: PrimitiveName, node: Node, path: string): unknown {
    const file = primitive === 'bytes' ? this.#fileAt(node, path) : undefined;
    return file === undefined ? super.primitive(primitive, node, path) : bytesOfFile(file);
  }

  /** The path in `{ "$file": path }`. */
  #fileAt(node: Node, path: string): string | undefined {
    const file = node.type === 'object' ? node.properties.get('$file') : undefined;
    if (!file) return undefined;
    const name = this.text(file, path, 'the path of a file');
    const found = findFile(name);
    if (found === undefined) throw this.invalid(file, path, `names ${name}, which is not a file`);
    return found;
  }
}

function plain(node: Node): unknown {
  if (node.type === 'array') return node.items.map(plain);
  if (node.type === 'object') return Object.fromEntries([...node.properties].map(([key, each]) => [key, plain(each)]));
  return 'text' in node ? scalarOf(node.type, node.text) : undefined;
}
