// Visual Studio saves a service's documents under names of its own, and lists them in Reference.svcmap.
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseXmlDocument } from '../../../src/xml/index.js';
import { findFile } from '../../files/paths.js';

/** A document that was saved in the folder. */
export interface SavedFile {
  readonly path: string;
  /** Where it came from. All that came over MEX have the same. */
  readonly url: string;
}

/** The files of a service reference, or of an older web reference (Reference.map). None, if the folder is neither. */
export function savedFilesIn(folder: string): SavedFile[] {
  const map = findFile(join(folder, 'Reference.svcmap')) ?? findFile(join(folder, 'Reference.map'));
  if (map === undefined) return [];
  const root = parseXmlDocument(readFileSync(map));
  const entries = (root.element('Metadata') ?? root.element('Results'))?.elements() ?? [];
  return entries.flatMap((entry) => {
    const name = entry.attribute('FileName') ?? entry.attribute('filename') ?? '';
    const path = findFile(join(folder, basename(name)));
    return path === undefined ? [] : { path, url: entry.attribute('SourceUrl') ?? entry.attribute('url') ?? '' };
  });
}
