import { dataContract, enumContract, fault, header, member, messageContract } from 'channel-factory';
import { FaultError, operation, param, serviceContract, t } from 'channel-factory';
import { takes } from '../support/hosting.js';

const namespace = 'http://example.org/library/data';
const text = t.nullable(t.string);

const Genre = enumContract({ name: 'Genre', namespace, members: ['Novel', 'Poetry', 'Science'] });
const Book = dataContract({
  name: 'Book',
  namespace,
  description: 'One title in the catalogue.',
  knownTypes: () => [AudioBook],
  members: {
    Title: member(t.string, { isRequired: true, description: 'As printed on the cover.' }),
    Genre,
    Price: t.decimal,
    Authors: t.nullable(t.array(text)),
    Copies: t.nullable(t.dictionary(t.string, t.int)),
    Sequel: t.nullable(t.lazy(() => Book)),
  },
});
const AudioBook = dataContract({ name: 'AudioBook', namespace, base: Book, members: { Minutes: t.int } });
const Unavailable = dataContract({ name: 'Unavailable', namespace, members: { Days: t.int } });
const Renewal = messageContract({
  name: 'Renewal',
  headers: { Card: header(t.string, { description: "The reader's card." }) },
  body: { Title: t.string },
});
const Renewed = messageContract({ name: 'Renewed', body: { Receipt: t.string } });

/** What other programs are asked to consume. */
export const Library = serviceContract({
  name: 'ILibrary',
  namespace: 'http://example.org/library',
  description: 'Lends books, and keeps the catalogue up to date.',
  operations: {
    Fine: operation({
      description: 'What a late return costs.',
      params: [param('days', t.int, { description: 'Since the due date.' }), param('rate', t.double)],
      returns: t.double,
    }),
    Catalogue: takes({ book: Book }, Book, { description: 'Adds a book, and gives it back as it was stored.' }),
    Borrow: takes({ title: t.string }, undefined, {
      faults: [fault(Unavailable, { description: 'Every copy is out.' })],
    }),
    Renew: takes({ request: Renewal }, Renewed),
    Suggest: takes({ title: t.string }, undefined, { oneWay: true }),
  },
});

export const libraryService = () => ({
  Fine: (days, rate) => days * rate,
  Catalogue: (book) => ({ ...book, Title: book.Title.toUpperCase() }),
  Borrow() {
    throw new FaultError('All copies are out.', { type: Unavailable, detail: { Days: 12 } });
  },
  Renew: ({ Card, Title }) => ({ Receipt: `${Title} for ${Card}` }),
  Suggest() {},
});

/** IFiles of the recordings. */
export const Files = serviceContract({
  name: 'IFiles',
  namespace: 'http://example.org/files',
  operations: {
    Upload: takes({ data: t.stream }, t.long),
    Download: takes({ length: t.int }, t.stream),
    EchoBytes: takes({ data: t.nullable(t.bytes) }, t.nullable(t.bytes)),
    Touch: takes({ name: text }, undefined, { oneWay: true }),
  },
});
