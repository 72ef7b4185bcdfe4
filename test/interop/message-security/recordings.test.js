// Every recording of message security, at our host and at our client. They are too large for the repository.
import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { testAccepted, testRefused } from '../../message-security/replay/suite.js';

const folder = resolve(import.meta.dirname, '../../..', process.env.SHARED ?? '../shared', 'captures/ws');
const namesIn = (kind) => readdirSync(join(folder, kind)).map((file) => `${kind}/${file.replace(/\.json$/, '')}`);

const accepted = ['message', 'mixed', 'federation'].map(namesIn);
// The others are of reliable sessions, without security.
const refused = namesIn('refused').filter((name) => !name.includes('ended-sequence'));

test('no recording is missing', () => {
  expect([...accepted, refused].map(({ length }) => length)).toEqual([68, 28, 11, 5]);
});

testAccepted(folder, accepted.flat());
testRefused(folder, refused);
