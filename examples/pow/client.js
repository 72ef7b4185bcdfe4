// Calls Pow in all three styles. Usage: node examples/pow/client.js [ADDRESS...]
import { ChannelFactory } from 'channel-factory';
import { Pow, bindingFor } from './contract.js';

const given = process.argv.slice(2);

for (const address of given.length ? given : ['net.tcp://localhost:1700/pow']) {
  const factory = new ChannelFactory(Pow, bindingFor(address), address);
  console.log(address);

  console.log('  promise:  pow(2, 3) =', await factory.createChannel().pow(2, 3));

  console.log('  blocking: pow(2, 4) =', factory.createSyncChannel().pow(2, 4));

  factory.createCallbackChannel().pow(2, 5, (error, result) => {
    if (error) throw error;
    console.log('  callback: pow(2, 5) =', result);
  });

  await factory.close(); // waits for the running call
}
