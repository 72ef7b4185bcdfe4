// A call with no contract at all. Usage: node examples/manual-call/main.js [ADDRESS], with examples/pow/host.js running.
import { ChannelFactory, RequestChannel, clientChannel } from 'channel-factory';
import { bindingFor } from '../pow/contract.js';

const address = process.argv[2] ?? 'net.tcp://localhost:1700/pow';
const channel = ChannelFactory.createChannel(RequestChannel, bindingFor(address), address);

const reply = await channel.request({ action: 'powaction', body: '<POW xmlns="http://my"><x>2</x><y>3</y></POW>' });
console.log(reply.action);
console.log(reply.body);

await clientChannel(channel).close();
