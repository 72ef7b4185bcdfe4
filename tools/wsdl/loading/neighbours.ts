// Finds an import among the files that lie beside a WSDL, when it names no location or one that is not there.
import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { basename, join } from 'node:path';
import { detectCharset } from '../../../src/xml/charset.js';
import { findFile } from '../../files/paths.js';
import { endOfProlog, withoutDoctype } from './doctype.js';
import type { Import } from './imports.js';
import { savedFilesIn } from './service-map.js';

/** A file that looks like a WSDL or a schema. */
export interface Neighbour {
  readonly path: string;
  readonly kind: string;
  readonly namespace: string;
  /** Where it came from, if the folder is a service reference that lists it. */
  readonly url?: string | undefined;
}

const EXTENSION = /\.(wsdl|xsd|xml)$/i;
const HEAD_BYTES = 64 * 1024;
const ROOT_TAG = /<(?:[\w.-]+:)?([\w.-]+)(\s[^<>]*)?/;

/** The documents in some folders, known by their first lines alone: a folder may hold much else. */
export class Neighbours {
  readonly #byFolder = new Map<string, Neighbour[]>();

  /** The files that could be this import. If one has the name that its location suggests, that one alone. */
  candidates(wanted: Import, folders: readonly string[]): Neighbour[] {
    const fitting = [...new Set(folders)]
      .flatMap((folder) => this.#list(folder))
      .filter(({ kind }) => kind === wanted.kind || wanted.kind === 'definitions');
    const saved = fitting.filter(
      ({ url }) => url !== undefined && url.toLowerCase() === wanted.location?.toLowerCase(),
    );
    if (saved.length === 1) return saved;
    const all = fitting.filter(({ namespace }) => namespace === wanted.namespace);
    // What a service reference does not list is left over from an earlier update.
    const listed = all.filter(({ url }) => url !== undefined);
    const own = listed.length > 0 ? listed : all;
    const names = suggestedNames(wanted.location ?? '');
    const named = (wanted.isInclude ? [...own, ...fitting.filter(({ namespace }) => namespace === '')] : own).find(
      ({ path }) => names.includes(stemOf(path)),
    );
    return named ? [named] : own.filter(({ kind }) => kind === wanted.kind);
  }

  #list(folder: string): Neighbour[] {
    let found = this.#byFolder.get(folder);
    if (!found) {
      const names = attempt(() => readdirSync(folder)) ?? [];
      const urls = new Map(attempt(() => savedFilesIn(folder))?.map(({ path, url }) => [path, url]));
      found = names
        .filter((name) => EXTENSION.test(name))
        .sort()
        .flatMap((name) => attempt(() => peek(join(folder, name))) ?? [])
        .map((each) => ({ ...each, url: urls.get(each.path) }));
      this.#byFolder.set(folder, found);
    }
    return found;
  }
}

/** How much of its name a file shares with the main one. Tools number the files of one service after it. */
export function likeness(path: string, mainPath: string): number {
  const [name, main] = [stemOf(path), stemOf(mainPath)];
  let length = 0;
  while (length < name.length && name[length] === main[length]) length++;
  return length;
}

function stemOf(path: string): string {
  return basename(path).replace(EXTENSION, '').toLowerCase();
}

/** `Shop.svc?xsd=xsd0` is saved as xsd0 or Shop.svc_xsd=xsd0, and `a/types.xsd` as types. */
function suggestedNames(location: string): string[] {
  const [path = '', query] = location.replaceAll('\\', '/').split('?', 2);
  const file = attempt(() => decodeURIComponent(basename(path))) ?? basename(path);
  const names =
    query === undefined
      ? [file]
      : [query.slice(query.lastIndexOf('=') + 1), ...['?', '_', '@'].map((mark) => file + mark + query)];
  return names.map(stemOf);
}

function peek(path: string): Neighbour | undefined {
  if (findFile(path) === undefined) return undefined;
  const head = new Uint8Array(HEAD_BYTES);
  const file = openSync(path, 'r');
  try {
    const bytes = head.subarray(0, readSync(file, head));
    const text = withoutDoctype(new TextDecoder(detectCharset(bytes)).decode(bytes));
    const [, kind = '', attributes = ''] = ROOT_TAG.exec(text.slice(endOfProlog(text))) ?? [];
    if (kind !== 'definitions' && kind !== 'schema') return undefined;
    const namespace = /\stargetNamespace\s*=\s*(["'])(.*?)\1/s.exec(attributes)?.[2] ?? '';
    return { path, kind, namespace: namespace.replaceAll('&amp;', '&').trim() };
  } finally {
    closeSync(file);
  }
}

/** A neighbour that cannot be read is no concern of ours. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
