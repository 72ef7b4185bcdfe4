// The assertions that name an encoding. Text has none.
import { assertion, type Assertion, type AssertionReader, type Vocabulary } from '../message/policy-assertions.js';
import type { EncodingName, MessageEncoding } from '../packet/encoding.js';

const ASSERTIONS: readonly { encoding: EncodingName; vocabulary: Vocabulary; names: [string, ...string[]] }[] = [
  {
    encoding: 'binary',
    vocabulary: { prefix: 'msb', namespaces: ['http://schemas.microsoft.com/ws/06/2004/mspolicy/netbinary1'] },
    names: ['BinaryEncoding'],
  },
  {
    encoding: 'mtom',
    vocabulary: {
      prefix: 'wsoma',
      namespaces: [
        'http://schemas.xmlsoap.org/ws/2004/09/policy/optimizedmimeserialization',
        'http://www.w3.org/2007/08/soap12-mtom-policy',
      ],
    },
    names: ['OptimizedMimeSerialization', 'MTOM'],
  },
];

/** Whether a policy can say that an endpoint has this encoding. */
export function hasPolicy({ name, policyXml }: MessageEncoding): boolean {
  return name === 'text' || policyXml !== undefined || ASSERTIONS.some(({ encoding }) => encoding === name);
}

/** The policy extension of the built-in encodings. */
export const encodingPolicy = {
  exportPolicy({ encoding }: { readonly encoding: MessageEncoding }): Assertion | undefined {
    const found = ASSERTIONS.find((each) => each.encoding === encoding.name);
    return found && assertion(found.vocabulary, found.names[0]);
  },

  importPolicy(assertions: AssertionReader): { encoding: EncodingName } | undefined {
    const found = ASSERTIONS.find(({ vocabulary, names }) => assertions.take(vocabulary, ...names));
    return found && { encoding: found.encoding };
  },
};
