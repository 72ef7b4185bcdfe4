import { dataContract, member, operation, param, serviceContract, t } from 'channel-factory';

const Sample = dataContract({
  name: 'Sample',
  namespace: 'urn:sampler',
  members: {
    text: member(t.string, { order: 1 }),
    long: member(t.string, { order: 2 }),
    count: member(t.long, { order: 3 }),
    when: member(t.dateTime, { order: 4 }),
    id: member(t.guid, { order: 5 }),
    bytes: member(t.bytes, { order: 6 }),
    list: member(t.array(t.double), { order: 7 }),
  },
});

/** The kinds of value for which the runtime uses Buffer in Node, and has to do without it in a browser. */
export const sample = {
  text: 'Grüße <&> 世界 😀',
  long: 'é'.repeat(100_000),
  count: 2n ** 62n,
  when: new Date('2024-02-29T12:00:00.123Z'),
  id: '0f8fad5b-d9cb-469f-a165-70867728950e',
  bytes: Uint8Array.from({ length: 1000 }, (_, index) => index),
  list: [0.1, -2, 1e300],
};

/** For `t.dataSet`. */
export const dataSet = {
  name: 'Shop',
  tables: [{ name: 'Item', columns: [{ name: 'id', type: 'int' }], rows: [{ id: 7 }] }],
};

export const Sampler = serviceContract({
  name: 'ISampler',
  operations: {
    echo: operation({ params: [param('value', Sample)], returns: Sample }),
    echoSet: operation({ params: [param('value', t.dataSet)], returns: t.dataSet }),
    fail: operation({}),
    who: operation({ returns: t.string }),
  },
});

export const Asker = serviceContract({
  name: 'IAsker',
  operations: { ask: operation({ returns: t.string }) },
  callbacks: { name: operation({ returns: t.string }) },
});
