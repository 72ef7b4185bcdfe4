// Lenient reading, for peers that break their own WSDL. The strict readers come here only where they would fail.
import type { Repairs } from '../../xml/index.js';
import { repairCharacters, repairCharset } from './characters.js';
import { guessNamespace, rename } from './names.js';
import { lenientSettings } from './serializers.js';
import { repairValue } from './values.js';

const REPAIRS: Repairs = {
  charset: repairCharset,
  characters: repairCharacters,
  namespace: guessNamespace,
  rename,
  value: repairValue,
  settings: lenientSettings,
};

/** All that `lenient: true` brings. */
export function repairs(): Repairs {
  return REPAIRS;
}
