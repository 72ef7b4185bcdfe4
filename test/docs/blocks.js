import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/entry-points.js';

/**
 * The fenced blocks of a page, in order. Each has its `language`, its `text` and the `heading` above it, and a `file`
 * if its first line is a comment that names one.
 */
export function blocksOf(page) {
  const blocks = [];
  let heading;
  const parts = readFileSync(join(root, page), 'utf8').matchAll(/^#+ ([^\n]+)$|^```([^\n]+)\n(.*?)^```$/gms);
  for (const [, title, language, text] of parts) {
    if (title) heading = title;
    else blocks.push({ heading, language, text, file: /^\/\/ (\S+\.[jt]s)\n/.exec(text)?.[1] });
  }
  return blocks;
}
