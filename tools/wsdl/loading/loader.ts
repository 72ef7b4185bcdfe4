import { dirname, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf } from '../../../src/errors.js';
import { printXml, type XmlElement } from '../../../src/xml/tree.js';
import { findFile } from '../../files/paths.js';
import { invalidAt, readInput } from '../../files/read.js';
import { shownAddress } from '../../reports.js';
import { locationOf } from '../document.js';
import { Access } from './access.js';
import { checkKind, importsOf, kindOf, schemasOf, targetNamespaceOf, type Import } from './imports.js';
import { MEX_NAMESPACE } from './mex.js';
import { likeness, Neighbours } from './neighbours.js';
import { isFatal, type Budget, type LoadOptions } from './options.js';
import { parseDocument, repairsOf } from './parse.js';
import { discover, fetchDocument, isMetadataSet, isWebPage, type Request } from './remote.js';
import { wellKnownSchema } from './well-known.js';

/** A `wsdl:definitions` or an `xs:schema`. */
export interface LoadedDocument {
  readonly root: XmlElement;
  /** The namespace that a schema with none of its own takes from the one that includes it. */
  readonly includedInto?: string;
}

interface Pending extends Import {
  /** Where the importer came from: a path, or else the network. */
  readonly from: string | URL;
  /** The importer came in a MEX reply, which holds what it imports as a rule. */
  readonly isInSet: boolean;
}

/** Loads one source and all that it imports. */
export class Loader {
  readonly #source: string | URL;
  readonly #options: LoadOptions;
  readonly #budget: Budget;
  readonly #access: Access;
  readonly #neighbours = new Neighbours();
  readonly #documents: LoadedDocument[] = [];
  /** By absolute path or URL. A text says why there is none. */
  readonly #roots = new Map<string, XmlElement | string>();
  /** For each root, the namespaces under which it has been added. */
  readonly #added = new Map<XmlElement, Set<string | undefined>>();
  /** For each kind and namespace, the elements that define it. */
  readonly #providers = new Map<string, XmlElement[]>();
  /** The imports that the folders have been searched for, and whether that brought anything. */
  readonly #searched = new Map<string, boolean>();
  /** The imports of which a notice has told why they are left out. */
  readonly #explained = new Set<XmlElement>();
  readonly #located: Pending[] = [];
  /** They wait for all the others, one of which may bring their namespace. */
  readonly #lost: Pending[] = [];

  /** A string is the path of a file. */
  constructor(source: string | URL, options: LoadOptions, budget: Budget) {
    this.#source = source;
    this.#options = options;
    this.#budget = budget;
    this.#access = new Access(typeof source === 'string' ? undefined : source, options);
  }

  async load(): Promise<LoadedDocument[]> {
    if (typeof this.#source === 'string') {
      await this.#add(this.#read(this.#source), this.#source);
    } else {
      const { root, url } = await discover(this.#source, this.#access, this.#budget);
      this.#roots.set(keyOf(url), root);
      await this.#add(root, url);
    }
    for (let located = 0, lost = 0; located < this.#located.length || lost < this.#lost.length;) {
      if (located < this.#located.length) await this.#follow(this.#located[located++]!);
      else await this.#search(this.#lost[lost++]!);
    }
    return this.#documents;
  }

  async #add(root: XmlElement, from: string | URL, wanted?: Import, isInSet = false): Promise<void> {
    const isChameleon = wanted?.isInclude && wanted.namespace !== '' && targetNamespaceOf(root) === '';
    const includedInto = isChameleon ? wanted.namespace : undefined;
    const added = this.#added.get(root) ?? new Set();
    if (added.has(includedInto)) return;
    this.#added.set(root, added.add(includedInto));
    if (added.size === 1) for (const repair of repairsOf(root)) this.#notice(root, repair);
    if (isMetadataSet(root)) return this.#unpack(root, from);
    // One schema included into many namespaces is that many documents to the importer.
    if (added.size > 1) this.#budget.begin(locationOf(root));

    this.#documents.push(includedInto === undefined ? { root } : { root, includedInto });
    for (const element of new Set([root, ...schemasOf(root)])) {
      const key = `${kindOf(element)} ${includedInto ?? targetNamespaceOf(element)}`;
      const providers = this.#providers.get(key) ?? [];
      providers.push(element);
      this.#providers.set(key, providers);
    }
    for (const each of importsOf(root, includedInto)) {
      (each.location === undefined || isInSet ? this.#lost : this.#located).push({ ...each, from, isInSet });
    }
  }

  /** A section holds a document, its URL, or the address of another MEX endpoint. */
  async #unpack(set: XmlElement, from: string | URL): Promise<void> {
    const parts = set.elements('MetadataSection', MEX_NAMESPACE).flatMap((section) => section.elements());
    const hasService = (part: XmlElement): number => Number(part.element('service') !== undefined);
    for (const part of parts.sort((a, b) => hasService(b) - hasService(a))) {
      if (kindOf(part)) await this.#add(part, from, undefined, true);
      if (part.namespace !== MEX_NAMESPACE) continue;
      const isMex = part.localName === 'MetadataReference';
      const url = urlOf((isMex ? part.element('Address') : part)?.text.trim() ?? '', from);
      const failure = url ? await this.#fetch({ url, isMex }) : 'It is not an address.';
      if (failure) this.#notice(part, `This section is left out. ${failure}`);
    }
  }

  async #follow(wanted: Pending): Promise<void> {
    const { from, location = '' } = wanted;
    if (typeof from !== 'string') return this.#followOnNetwork(wanted);
    const path = localPath(location, from);
    const root = path === undefined ? undefined : this.#readImport(path, wanted);
    if (root) await this.#add(root, path!, wanted);
    else this.#lost.push(wanted);
  }

  async #followOnNetwork(wanted: Pending): Promise<void> {
    const url = urlOf(wanted.location ?? '', wanted.from);
    const failures: string[] = [];
    for (const each of url ? this.#placesFor(url) : []) {
      const failure = await this.#fetch({ url: each, isMex: each.protocol === 'net.tcp:' }, wanted);
      if (failure === undefined) return;
      failures.push(failure);
    }
    if (!wanted.isInclude && this.#isProvided(wanted)) return;
    const place = typeof wanted.from === 'string' ? ', and no file beside this one has its namespace' : '';
    await this.#giveUp(wanted, `was not found${place}. ${failures.join(' ')}`.trim());
  }

  async #giveUp(wanted: Pending, reason: string): Promise<void> {
    const standIn = wanted.isInclude ? undefined : wellKnownSchema(wanted.namespace);
    if (standIn) await this.#add(standIn, wanted.from);
    else if (!this.#explained.has(wanted.element)) this.#notice(wanted.element, `${describe(wanted)} ${reason}`);
  }

  /** A host behind a proxy or a port forward writes its own name into imports, which may mean nothing from here. */
  #placesFor(url: URL): URL[] {
    const source = this.#source;
    if (typeof source === 'string' || this.#access.isHome(url) || source.protocol === 'net.tcp:') return [url];
    const isSameService = url.search !== '' && url.pathname.toLowerCase() === source.pathname.toLowerCase();
    return isSameService ? [new URL(url.search, source), url] : [url];
  }

  async #search(wanted: Pending): Promise<void> {
    const { from, location, isInclude } = wanted;
    if (wanted.isInSet && this.#isProvided(wanted)) return;
    // Only a file may lead to other files.
    if (typeof from === 'string') {
      const key = JSON.stringify([from, wanted.kind, wanted.namespace, location, isInclude]);
      if (!this.#searched.has(key)) this.#searched.set(key, await this.#searchFolders(wanted, from));
      if (this.#searched.get(key)) return;
    }
    if (!isInclude && this.#isProvided(wanted)) return;
    if (location !== undefined) await this.#followOnNetwork(wanted);
    else await this.#giveUp(wanted, 'names no location, and no document has that namespace.');
  }

  async #searchFolders(wanted: Pending, from: string): Promise<boolean> {
    if (wanted.location === undefined && this.#isProvided(wanted)) return true;
    const main = this.#source as string;
    const found = this.#neighbours
      .candidates(wanted, [dirname(from), dirname(main)])
      .filter(({ path }) => resolve(path) !== resolve(from));
    if (found.length > 1 && !wanted.isInclude && this.#isProvided(wanted)) return true;
    let files = found.flatMap(({ path }) => {
      const root = this.#readImport(path, wanted);
      return root ? { path, root } : [];
    });
    if (files.length > 1) {
      // Another service's main document, or this one's ?singleWsdl, is not what an import means.
      const parts = files.filter(({ root }) => !root.element('service'));
      files = [...new Map((parts.length > 0 ? parts : files).map((file) => [printXml(file.root), file])).values()];
    }
    if (overlap(files.map(({ root }) => root))) {
      const [best, next] = files.sort((a, b) => likeness(b.path, main) - likeness(a.path, main));
      const paths = files.map(({ path }) => path).join(', ');
      if (likeness(best!.path, main) === likeness(next!.path, main)) {
        const advice = 'Put the files of each service in a folder of their own, or correct the location.';
        this.#leaveOut(wanted, `It could be any of ${paths}. ${advice}`);
        return false;
      }
      this.#notice(wanted.element, `${describe(wanted)} could be any of ${paths}. The first is used.`);
      files = [best!];
    }
    for (const { root, path } of files) await this.#add(root, path, wanted);
    return files.length > 0;
  }

  /** Whether something other than the importer itself defines the namespace. */
  #isProvided({ kind, namespace, element }: Import): boolean {
    return this.#providers.get(`${kind} ${namespace}`)?.some((provider) => provider !== element.parent) ?? false;
  }

  /** An imported file that cannot be used costs only what needs it. */
  #readImport(path: string, wanted: Import): XmlElement | undefined {
    let failure = this.#roots.get(resolve(path));
    try {
      if (typeof failure !== 'string') return this.#read(path);
    } catch (error) {
      if (isFatal(error)) throw error;
      failure = messageOf(error);
    }
    this.#roots.set(resolve(path), failure);
    this.#leaveOut(wanted, failure);
    return undefined;
  }

  #leaveOut(wanted: Import, reason: string): void {
    if (!this.#explained.has(wanted.element))
      this.#notice(wanted.element, `${describe(wanted)} is left out. ${reason}`);
    this.#explained.add(wanted.element);
  }

  #read(path: string): XmlElement {
    const known = this.#roots.get(resolve(path));
    if (typeof known === 'object') return known;
    this.#budget.begin(path);
    const bytes = readInput(path, (size) => this.#budget.charge(path, size));
    const root = parseFile(bytes, path);
    this.#roots.set(resolve(path), isMetadataSet(root) ? root : checkKind(root));
    return root;
  }

  /** Adds the document at a URL, or gives the reason why not. */
  async #fetch(request: Request, wanted?: Import): Promise<string | undefined> {
    let { url } = request;
    if (!/^(https?|net\.tcp):$/.test(url.protocol) || url.username || url.password) {
      return url.protocol === 'file:' && typeof this.#source !== 'string'
        ? 'A document from the network may not name a file.'
        : 'There is no such file.';
    }
    if (!this.#access.mayReach(url)) return 'To fetch it, allow the network (allowNetwork).';
    const key = keyOf(url);
    let root = this.#roots.get(key);
    try {
      if (root === undefined) ({ root, url } = await fetchDocument(request, this.#access, this.#budget));
    } catch (error) {
      if (isFatal(error)) throw error;
      root = messageOf(error);
    }
    // A redirect may have led to a document that is here already.
    if (keyOf(url) !== key && typeof this.#roots.get(keyOf(url)) === 'object') root = this.#roots.get(keyOf(url))!;
    this.#roots.set(key, root).set(keyOf(url), root);
    if (typeof root === 'string') return root;
    await this.#add(root, url, wanted);
    return undefined;
  }

  #notice(element: XmlElement, text: string): void {
    this.#options.onNotice?.(`${locationOf(element)}: ${text}`);
  }
}

function parseFile(bytes: Uint8Array, source: string): XmlElement {
  try {
    return parseDocument(bytes, source);
  } catch (error) {
    if (!isWebPage(bytes)) throw error;
    throw invalidAt({ source, line: 1 }, "This is a web page. Save the service's ?singleWsdl or ?wsdl instead.");
  }
}

function keyOf(url: URL): string {
  return url.href.replace(/#.*/, '');
}

function describe({ isInclude, location, namespace }: Import): string {
  return `The ${isInclude ? 'include' : 'import'} of ${location === undefined ? `"${namespace}"` : shownAddress(location)}`;
}

function urlOf(location: string, from: string | URL): URL | undefined {
  const base = typeof from === 'string' ? pathToFileURL(from).href : from.href;
  return URL.canParse(location, base) ? new URL(location, base) : undefined;
}

/** The file that a location names, if it is on this machine and there. A share would be the network. */
function localPath(location: string, from: string): string | undefined {
  const url = urlOf(location, from);
  if (url?.protocol !== 'file:' || url.host !== '' || url.search !== '' || url.pathname.startsWith('//'))
    return undefined;
  try {
    return findFile(fileURLToPath(url));
  } catch {
    return undefined;
  }
}

/** Whether two of the documents define the same name, so that they are rivals rather than parts of one whole. */
function overlap(roots: readonly XmlElement[]): boolean {
  const names = roots.flatMap((root) => [
    ...new Set(
      root.elements().flatMap((each) => (each.attribute('name') ? `${each.localName} ${each.attribute('name')}` : [])),
    ),
  ]);
  return new Set(names).size < names.length;
}
