// Finds <system.serviceModel> in a file, and puts it together from its <location>s and configSource files.
import { dirname, isAbsolute, join } from 'node:path';
import { groupBy } from '../../src/group-by.js';
import { findFile } from '../files/paths.js';
import { invalidAt, readInput } from '../files/read.js';
import { ConfigElement, sameName, type Place } from './element.js';
import { cannotChoose } from './endpoints.js';
import { findingAt, type Finding } from './findings.js';
import { parseRoot, TRANSFORM_PREFIX } from './formats.js';
import { effective } from './inheritance.js';

const SECTION_NAMES = ['system.serviceModel', 'serviceModel'];
const USUAL_CHILDREN = ['client', 'services', 'bindings', 'behaviors', 'protocolMapping', 'routing'];

/** The settings in effect, and what was left out on the way. */
export interface Section {
  readonly element: ConfigElement;
  readonly findings: readonly Finding[];
}

interface SectionOptions {
  readonly source: string;
  /** There is a folder to read a `configSource` from. */
  readonly isFile: boolean;
  readonly location: string | undefined;
}

/** Reads the settings that hold at `location`, or else at the file's own folder. */
export function parseSection(input: Uint8Array | string, { source, isFile, location }: SectionOptions): Section {
  const root = parseRoot(input, source);
  const byPath = groupBy(partsOf(root), ({ path }) => path);
  const paths = [...byPath.keys()].sort();
  if (paths.length === 0) {
    refuseTransform(root, true);
    throw invalidAt(root, 'There is no <system.serviceModel> section.');
  }
  const wanted = pathOf(location ?? (paths.length === 1 ? paths[0] : ''));
  const applying = paths.filter((path) => path === '' || `${wanted}/`.startsWith(`${path}/`));
  if (wanted === '' ? applying.length === 0 : !applying.some(Boolean)) {
    const problem = `${source} has no settings for the location "${location ?? '.'}". Give the option "location".`;
    throw cannotChoose(
      problem,
      paths.map((path) => path || '.'),
    );
  }

  const findings = (location === undefined ? paths : [])
    .filter((path) => !applying.includes(path))
    .map((path) => {
      const text = `The settings of <location path="${path}"> are left out. The option "location" applies them.`;
      return findingAt(byPath.get(path)![0]!.element, 'ignored', text);
    });
  let element: ConfigElement | undefined;
  for (const path of applying) {
    const parts = byPath.get(path)!.map((part) => expand(part.element, isFile, findings));
    const children = parts.flatMap((part) => part.children).map((child) => expand(child, isFile, findings));
    const layer = new ConfigElement(
      parts[0]!.name,
      parts[0]!,
      parts.flatMap((part) => part.attributes),
      children,
    );
    refuseTransform(layer);
    element = effective(layer, element);
  }
  return { element: element!, findings };
}

/** IIS's paths ignore letter case. The file's own folder is the empty path. */
function pathOf(text = ''): string {
  const steps = text.trim().toLowerCase().split(/[/\\]/);
  return steps.filter((step) => step !== '' && step !== '.').join('/');
}

/** `<system.serviceModel>` is a group of sections, and so may stand in a file several times. */
function partsOf(root: ConfigElement): { path: string; element: ConfigElement }[] {
  const isSection = ({ name }: ConfigElement): boolean => SECTION_NAMES.some((each) => sameName(each, name));
  if (isSection(root)) return [{ path: '', element: root }];
  const top = root.element('configuration') ?? root;
  const parts = [top, ...top.elements('location')].flatMap((holder) => {
    const path = holder === top ? '' : pathOf(holder.attribute('path'));
    const elements = holder.children.filter(isSection);
    if (elements.length > 0 && holder.attribute(`${TRANSFORM_PREFIX}Transform`)) throw transformAt(holder);
    return elements.map((element) => ({ path, element }));
  });
  return parts.length === 0 && USUAL_CHILDREN.some((name) => top.element(name)) ? [{ path: '', element: top }] : parts;
}

/** With `orDeclared`, the namespace alone is enough: Visual Studio's own transforms have only comments. */
function refuseTransform(element: ConfigElement, orDeclared = false): void {
  const isMark = (name: string): boolean =>
    name.startsWith(TRANSFORM_PREFIX) && (orDeclared || name !== TRANSFORM_PREFIX);
  if (element.attributes.some(({ name }) => isMark(name))) throw transformAt(element);
  for (const child of element.children) refuseTransform(child);
}

function transformAt(place: Place): Error {
  return invalidAt(
    place,
    'This file is a transform (xdt): it lists changes to another config file. ' +
      'Load the transformed Web.config or App.config, which building or publishing the project writes.',
  );
}

/** A section with the content of its `configSource`. */
function expand(element: ConfigElement, isFile: boolean, findings: Finding[]): ConfigElement {
  const found = element.attribute('configSource') === undefined ? element : readSource(element, isFile);
  if (found.attribute('configProtectionProvider') !== undefined) {
    throw invalidAt(found, `<${found.name}> is encrypted. Decrypt it with aspnet_regiis -pdf first.`);
  }
  if (found.attribute('configBuilders')) {
    const text = `The configBuilders of <${found.name}> are .NET code, so its values are taken as they are written.`;
    findings.push(findingAt(found, 'ignored', text));
  }
  const attributes = found.attributes.filter(
    ({ name }) => !sameName(name, 'configBuilders') && name !== TRANSFORM_PREFIX,
  );
  return new ConfigElement(found.name, found, attributes, found.children);
}

function readSource(element: ConfigElement, isFile: boolean): ConfigElement {
  refuseTransform(element);
  const relative = element.attribute('configSource')!.trim().replaceAll('\\', '/');
  if (!isFile) throw invalidAt(element, 'configSource names a file, so it works only with loadConfig.');
  if (isAbsolute(relative) || relative.split('/').includes('..')) {
    throw invalidAt(element, 'configSource must name a file in the same folder or below it.');
  }
  if (element.children.length > 0) throw invalidAt(element, `<${element.name}> has both configSource and content.`);
  const path = findFile(join(dirname(element.source), relative));
  if (path === undefined) throw invalidAt(element, `configSource names ${relative}, which is not there.`);
  const root = parseRoot(readInput(path), path);
  const found = sameName(root.name, element.name) ? root : root.element(element.name);
  if (!found) throw invalidAt(root, `Expected <${element.name}>, as ${element.source}:${element.line} says.`);
  return found;
}
