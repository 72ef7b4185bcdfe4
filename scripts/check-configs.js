// Loads every config file in a folder and tries each endpoint, without opening any. Run `npm run build` first.
// Usage: node scripts/check-configs.js FOLDER [--verbose]
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { operation, serviceContract, ServiceModelError } from 'channel-factory';
import { loadConfig } from 'channel-factory/config';

const [folder, verbose] = process.argv.slice(2);
if (!folder) throw new Error('Usage: node scripts/check-configs.js FOLDER [--verbose]');

const Anything = serviceContract({ name: 'IAnything', operations: { ping: operation({}) } });
const baseAddresses = ['http://localhost:0/check', 'https://localhost:0/check', 'net.tcp://localhost:0/check'];

/** An endpoint is either ready or refused with one of our own errors. Anything else fails the check. */
function isReady(use) {
  try {
    use();
    return true;
  } catch (error) {
    if (!(error instanceof ServiceModelError)) throw error;
    if (verbose) console.log(`  refused: ${error.message.replaceAll('\n', '\n    ')}`);
    return false;
  }
}

const files = readdirSync(folder).filter((name) => /\.(config|json)$/i.test(name));
for (const name of files) {
  const config = loadConfig(join(folder, name), { onNotice() {} });
  const clients = config.clients.map(
    ({ name, contract }) =>
      () =>
        config.clientEndpoint(name, { contract }),
  );
  const hosts = config.services.flatMap(({ name: service, endpoints }) =>
    endpoints
      .filter(({ contract }) => contract !== 'IMetadataExchange')
      .map(
        (own) => () =>
          config.createHost(Anything, { ping() {} }, { service, baseAddresses, filter: (each) => each === own }),
      ),
  );
  const uses = [...clients, ...hosts];
  const ready = uses.filter(isReady).length;
  console.log(`${name}: ${ready} of ${uses.length} endpoints need no code, ${config.notices.length} notices`);
  if (verbose) for (const { severity, message } of config.notices) console.log(`  ${severity}: ${message}`);
}
if (files.length === 0) throw new Error(`${folder} has no config files.`);
console.log(`All ${files.length} files load.`);
