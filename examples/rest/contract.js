// One contract, and how it looks on the web. The SOAP bindings need only the first.
import { dataContract, operation, param, serviceContract, t } from 'channel-factory';
import { webHttpBinding } from 'channel-factory/rest';

const namespace = 'http://schemas.datacontract.org/2004/07/Library';

export const Book = dataContract({
  name: 'Book',
  namespace,
  members: { Isbn: t.string, Title: t.string, Price: t.decimal, Published: t.dateTime },
});
export const UnknownBook = dataContract({ name: 'UnknownBook', namespace, members: { Isbn: t.string } });

export const Library = serviceContract({
  name: 'ILibrary',
  description: 'A shelf of books.',
  operations: {
    find: operation({
      description: 'One book.',
      params: [param('isbn', t.string)],
      returns: Book,
      faults: [UnknownBook],
    }),
    search: operation({
      description: 'The books whose title has a word.',
      params: [param('word', t.string)],
      returns: t.array(Book),
    }),
    add: operation({ description: 'Puts a book on the shelf.', params: [param('book', Book)] }),
  },
});

export const web = webHttpBinding({
  contract: Library,
  helpEnabled: true,
  operations: {
    find: {
      method: 'GET',
      uriTemplate: 'books/{isbn}',
      cache: { maxAgeSeconds: 60 },
      faultStatuses: { UnknownBook: 404 },
    },
    search: { method: 'GET', uriTemplate: 'books?q={word}' },
    add: { method: 'POST', uriTemplate: 'books', status: 201 },
  },
});
