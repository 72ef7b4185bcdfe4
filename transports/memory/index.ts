import { withCallbacks } from '../../src/assembly/with-callbacks.js';
import { standardBinding, type BindingOptions } from '../../src/bindings/standard-binding.js';
import type { Binding } from '../../src/channel/binding.js';
import { binaryEncoding } from '../../src/encodings/binary/encoding.js';
import { protobufEncoding } from '../../src/encodings/protobuf/encoding.js';
import { textEncoding } from '../../src/encodings/text/encoding.js';
import { ServiceModelError } from '../../src/errors.js';
import { SOAP12_ADDRESSING10 } from '../../src/message/version.js';
import { memoryTransport } from './transport.js';

export { memoryTransport };

/** The options of `memoryBinding`. */
export type MemoryBindingOptions = Omit<BindingOptions<'binary' | 'text' | 'protobuf'>, 'transferMode'>;

/** For tests: the real encoding, sessions and callbacks, with no socket. Addresses are `memory://name`. */
export function memoryBinding(options?: MemoryBindingOptions): Binding {
  const binding = standardBinding('memoryBinding', options, {
    transport(transferMode) {
      if (transferMode === 'buffered') return memoryTransport();
      throw new ServiceModelError(
        'NOT_SUPPORTED',
        'memoryBinding is always buffered. It still carries t.stream values.',
      );
    },
    version: SOAP12_ADDRESSING10,
    encodings: { binary: binaryEncoding, text: textEncoding, protobuf: protobufEncoding },
    security: { required: false, credentials: {} },
  });
  return withCallbacks(binding);
}
