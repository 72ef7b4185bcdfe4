import { openHost, variants } from './service.js';

const { addresses } = await openHost(Object.keys(variants), JSON.parse(process.argv[2]));
process.on('disconnect', () => process.exit()).send(addresses);
