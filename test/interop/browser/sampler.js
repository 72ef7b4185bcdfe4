import { dataContract, operation, param, serviceContract, t } from 'channel-factory';

const Sample = dataContract({
  name: 'Sample',
  namespace: 'urn:sampler',
  members: {
    text: t.string,
    long: t.string,
    count: t.long,
    when: t.dateTime,
    id: t.guid,
    bytes: t.bytes,
    list: t.array(t.double),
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

export const Sampler = serviceContract({
  name: 'ISampler',
  operations: {
    echo: operation({ params: [param('value', Sample)], returns: Sample }),
    fail: operation({}),
    who: operation({ returns: t.string }),
  },
});
