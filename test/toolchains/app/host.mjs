import { serve } from './imported.mjs';

console.log('ready', JSON.stringify((await serve()).addresses));
process.stdin.on('end', () => process.exit()).resume();
