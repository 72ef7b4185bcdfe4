import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** Each folder of a path is sought in turn, so the work grows with the square of its length. */
const MAX_PATH_LENGTH = 4096;

/** The ordinary file at a path, in whatever letter case it has on disk: names that come from Windows seldom match. */
export function findFile(path: string): string | undefined {
  try {
    const found = inAnyCase(path);
    return found !== undefined && statSync(found).isFile() ? found : undefined;
  } catch {
    return undefined;
  }
}

function inAnyCase(path: string): string | undefined {
  if (existsSync(path)) return path;
  if (path.length > MAX_PATH_LENGTH) return undefined;
  const folder = dirname(path) === path ? undefined : inAnyCase(dirname(path));
  const wanted = basename(path).toLowerCase();
  const name = folder && readdirSync(folder).find((each) => each.toLowerCase() === wanted);
  return name ? join(folder, name) : undefined;
}
