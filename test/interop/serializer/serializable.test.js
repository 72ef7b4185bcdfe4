import { expect, test } from 'vitest';
import { Parcel, parcel, resolver } from '../../serialization/parcel.js';
import { documentOf } from '../../serialization/support.js';
import { useOracle } from './oracle.js';

const oracle = useOracle();

test.each(['text', 'binary'])('ISerializable classes and resolved names are those of .NET, as %s', async (encoding) => {
  const { read, write } = documentOf(Parcel, { encoding, resolver });
  const theirs = await oracle.parcel(encoding);
  expect(read(theirs.bytes)).toMatchObject(parcel);
  for (const value of [parcel, read(theirs.bytes)]) {
    const { received, error } = await oracle.parcel(encoding, write(value));
    expect(received).toBe(theirs.infoset);
    expect(error).toBe(theirs.error);
  }
});
