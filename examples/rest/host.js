// Serves the library as REST and as SOAP until Ctrl-C: node examples/rest/host.js [PORT]
import { FaultError, ServiceHost } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { Library, UnknownBook, web } from './contract.js';

const books = new Map();
const host = new ServiceHost(Library, {
  find(isbn) {
    if (books.has(isbn)) return books.get(isbn);
    throw new FaultError('There is no such book.', { type: UnknownBook, detail: { Isbn: isbn } });
  },
  search: (word) => [...books.values()].filter(({ Title }) => Title.includes(word)),
  add: (book) => void books.set(book.Isbn, book),
});

const origin = `http://localhost:${process.argv[2] ?? 8080}`;
const rest = host.addEndpoint(web, `${origin}/library`);
const soap = host.addEndpoint(basicHttpBinding(), `${origin}/soap`);
await host.open();
process.once('SIGINT', () => host.close());
console.log(`REST is at ${rest.address} (see /help below it), and SOAP at ${soap.address}`);
