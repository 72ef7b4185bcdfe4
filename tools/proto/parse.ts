// From .proto files to protobufjs's reflection of them. Nothing but these tools loads protobufjs.
import { basename, dirname, join, resolve } from 'node:path';
import type { IParserResult, Namespace, Root } from 'protobufjs';
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { findFile } from '../files/paths.js';
import { invalidAt, readInput } from '../files/read.js';
import { decodeText } from '../files/text.js';
import { logLine } from '../reports.js';

/** A file, or with `text` what stands for one. */
export interface ProtoSource {
  readonly path: string;
  readonly text?: string;
}

/** The definitions of some files. Their types' names are not resolved, since protobuf-net leaves some undefined. */
export interface ParsedFiles {
  readonly root: Root;
  readonly importsBcl: boolean;
  /** The packages that the files declare. */
  readonly packages: ReadonlySet<string>;
  readonly notices: string[];
}

const PARSE_OPTIONS = { keepCase: true, alternateCommentMode: true };
const MAP_KEY = /^(bool|string|[su]?int(32|64)|s?fixed(32|64))$/;

/** Mends what protobuf-net writes although it is not valid. Every line keeps its number. */
function mend(text: string): string {
  const pairs = new Map<string, string>();
  const mended = text
    // The defaults of a char and of a Guid have no quotes.
    .replace(/\[default = ([^\w"'\n]|[\da-f]{8}-[\da-f-]{27})\]/g, (_, value: string) =>
      /^[\0\s0-]+$/.test(value) ? '[default = 0]' : `[default = ${JSON.stringify(value)}]`,
    )
    .replace(/\bmap<([\w.]+), ?([\w.]+)>/g, (whole, key: string, value: string) => {
      if (MAP_KEY.test(key)) return whole;
      const name = `KeyValuePair_${key}_${value}_`.replaceAll('.', '_');
      pairs.set(name, `\nmessage ${name} { optional ${key} Key = 1; optional ${value} Value = 2; }`);
      return `repeated ${name}`;
    });
  return mended + [...pairs.values()].join('');
}

/** An import's path starts at a folder that only protoc's caller knows, which is usually above the file. */
function findImport(name: string, from: string): string | undefined {
  for (let folder = dirname(resolve(from)); ; folder = dirname(folder)) {
    const found = findFile(join(folder, name));
    if (found || folder === dirname(folder)) return found ?? findFile(join(dirname(from), basename(name)));
  }
}

/** GetProto writes a type into every file that needs it. This makes way for the same definitions in the next file. */
function dropRepeated(known: Namespace, next: Namespace): void {
  for (const object of next.nestedArray) {
    const earlier = known.get(object.name);
    if (!earlier) continue;
    const isPackage = 'nestedArray' in object && !('fieldsArray' in object) && !('methods' in object);
    if (isPackage && 'nestedArray' in earlier) dropRepeated(earlier as Namespace, object as Namespace);
    else if (JSON.stringify(earlier) === JSON.stringify(object)) known.remove(earlier);
  }
}

/** Parses the sources and the files that they import. Nothing is fetched. */
export async function parseFiles(sources: readonly ProtoSource[]): Promise<ParsedFiles> {
  const loaded = await import('protobufjs');
  const protobuf = loaded.default ?? loaded;
  const root = new protobuf.Root();
  const notices: string[] = [];
  const seen = new Set<string>();
  const packages = new Set<string>();
  let importsBcl = false;

  const pending = [...sources];
  for (const { path, text } of pending) {
    if (seen.has(resolve(path))) continue;
    seen.add(resolve(path));
    const content = (text ?? decodeText(readInput(path), path)).replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
    let parsed;
    try {
      const parseInto = (target: Root): IParserResult => protobuf.parse(mend(content), target, PARSE_OPTIONS);
      if (root.nestedArray.length > 0) dropRepeated(root, parseInto(new protobuf.Root()).root);
      parsed = parseInto(root);
    } catch (cause) {
      const [, problem, line] = /^(.*)\(line (\d+)\)$/s.exec(messageOf(cause)) ?? [];
      if (problem) throw invalidAt({ source: path, line: Number(line) }, `It is not valid .proto: ${problem.trim()}.`);
      const message = logLine(`${path}: It is not valid .proto: ${messageOf(cause)}.`);
      throw new ServiceModelError('INVALID_METADATA', message, { cause });
    }
    packages.add(parsed.package ?? '');
    for (const name of [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])]) {
      const wellKnown = protobuf.common.get(name);
      importsBcl ||= basename(name) === 'bcl.proto';
      if (wellKnown?.nested && !seen.has(name)) root.addJSON(wellKnown.nested);
      seen.add(name);
      // The others hold only options, or types that we know by name.
      if (wellKnown || /(^|\/)(bcl|protogen|descriptor)\.proto$/.test(name)) continue;
      const found = name.endsWith('.proto') ? findImport(name, path) : undefined;
      if (found) pending.push({ path: found });
      else notices.push(`${path} imports ${name}, which is not there.`);
    }
  }
  // This settles what each file's syntax or edition implies. `resolveAll` would also insist on every type's name.
  (root as Root & { _resolveFeaturesRecursive(): void })._resolveFeaturesRecursive();
  return { root, importsBcl, packages, notices };
}
