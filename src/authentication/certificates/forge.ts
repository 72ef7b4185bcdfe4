// node-forge reads what Node does not show: the contents of a PFX, and a certificate's extensions.
import type Forge from 'node-forge';
import { allowBundledRequire } from '../../bundled-require.js';
import { requireForge } from './require-forge.cjs';

/** Loads it on first use, since that takes longer than loading all of this package. */
export function loadForge(): typeof Forge {
  allowBundledRequire();
  return requireForge() as typeof Forge;
}
