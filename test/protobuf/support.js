import { serviceContract } from 'channel-factory';
import { memoryBinding } from 'channel-factory/memory';
import { echo } from './contracts.js';

/** An encoder of one side, for single messages unless `settings` says otherwise. */
export function encoderOf(contract, side, settings, encoding = 'protobuf') {
  const binding = memoryBinding({ encoding });
  binding.encoding.checkContract?.(contract.description);
  const { maxDepth, maxMessageBytes } = binding;
  const all = { contract: contract.description, side, inSession: false, maxDepth, maxMessageBytes, ...settings };
  return binding.encoding.createEncoder(all);
}

/** A message with these values. */
export const messageOf = (description, values, rest) => ({
  action: description.action,
  body: { kind: 'values', description, values },
  headers: [],
  ...rest,
});

/** Writes and reads a request whose one parameter has this type. */
export function wireOf(type, { encoding, settings, ...options } = {}) {
  const contract = serviceContract({ name: 'IEcho', operations: { echo: echo(type) }, ...options });
  const { request } = contract.description.operations[0];
  const encoder = encoderOf(contract, 'host', settings, encoding);
  const write = (value) => encoder.encode(messageOf(request, [value], { action: undefined })).body;
  const read = (bytes) => encoder.decode({ body: bytes }, bytes).readValues(request)[0];
  const readInSlices = async (bytes) => (await encoder.decode({ body: bytes }, bytes).readValuesInSlices(request))[0];
  return { write, read, readInSlices, echo: (value) => read(write(value)) };
}

/** A length-delimited field, by hand. */
export function delimited(number, ...content) {
  const bytes = Buffer.concat(content.map((each) => Buffer.from(each)));
  const length = [];
  for (let left = bytes.length; length.length === 0 || left > 0; left >>= 7)
    length.push((left & 127) | (left > 127 ? 128 : 0));
  return Buffer.concat([Buffer.of(number * 8 + 2, ...length), bytes]);
}

/** An envelope with nothing but these fields as its values. */
export const envelopeOf = (...fields) => delimited(12, ...fields);

/** What `run` throws. */
export function errorOf(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure.');
}
