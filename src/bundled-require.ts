/**
 * Call this before loading a CommonJS package. In a bundle that esbuild has made as an ES module, such a package's
 * `require('node:net')` goes to a global `require`, and throws if there is none. There, and nowhere else, this defines
 * one, which gives only Node's own modules.
 */
export function allowBundledRequire(): void {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    if (typeof require === 'function') require('node:os');
  } catch {
    (globalThis as { require?: unknown }).require ??= requireBuiltin;
  }
}

function requireBuiltin(name: string): object {
  const builtin = process.getBuiltinModule(name);
  if (builtin === undefined) throw new Error(`Dynamic require of "${name}" is not supported`);
  return builtin;
}
