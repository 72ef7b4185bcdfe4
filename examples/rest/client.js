// Calls the library in all three styles, by hand, and over SOAP: node examples/rest/client.js [REST SOAP]
import { promisify } from 'node:util';
import { ChannelFactory, isFault } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { statusOf } from 'channel-factory/rest';
import { Library, UnknownBook, web } from './contract.js';

const [rest = 'http://localhost:8080/library', soap = 'http://localhost:8080/soap'] = process.argv.slice(2);
const factory = new ChannelFactory(Library, web, rest);

await factory.createChannel().add({ Isbn: '1', Title: 'Emma', Price: '7.90', Published: new Date('1815-12-23') });
console.log('callback:', (await promisify(factory.createCallbackChannel().search)('Em')).length);
console.log('blocking:', factory.createSyncChannel().find('1').Price);
try {
  factory.createSyncChannel().find('2');
} catch (error) {
  if (!isFault(error, UnknownBook)) throw error;
  console.log('fault:', statusOf(error), error.detail.Isbn);
}
await factory.close();

console.log('fetch:', await (await fetch(`${rest}/books/1`)).text());
console.log('SOAP:', (await ChannelFactory.createChannel(Library, basicHttpBinding(), soap).find('1')).Title);
