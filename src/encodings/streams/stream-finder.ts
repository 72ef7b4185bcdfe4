import type { MessageDescription } from '../../contract/description.js';
import { ServiceModelError } from '../../errors.js';
import type { IncomingMessage } from '../../message/message.js';
import type { XmlReader } from '../../xml/index.js';
import type { EncoderSettings } from '../../packet/encoding.js';
import type { ByteStream } from '../../packet/packet.js';

/** The messages that one side of a contract can receive. */
function incomingMessages({ contract, side }: EncoderSettings): MessageDescription[] {
  const [served, called] =
    side === 'host' ? [contract.operations, contract.callbacks] : [contract.callbacks, contract.operations];
  return [...served.map(({ request }) => request), ...called.flatMap(({ reply }) => reply ?? [])];
}

/**
 * Moves the reader of a message from the start of its body to its stream's element. False if the contract gives this
 * message no stream: nothing on the wire tells one from an array of bytes.
 */
export function moveToStream(reader: XmlReader, message: IncomingMessage, settings: EncoderSettings): boolean {
  if (message.isFault || !reader.isStartElement()) return false;
  const all = incomingMessages(settings);
  const byAction = all.filter(({ action }) => action === message.action);
  const fits = ({ isUntyped, wrapper, parts }: MessageDescription): boolean => {
    const first = wrapper ?? parts[0];
    return isUntyped || (first?.name === reader.localName && first.namespace === reader.namespace);
  };
  // A host that dispatches by the body may be sent the action of another operation.
  const goesByBody = byAction.length === 0 || (settings.side === 'host' && !byAction.some(fits));
  const candidates = (goesByBody ? all : byAction).filter(fits);
  if (candidates.length === 0 || candidates.some(({ streamIndex }) => streamIndex === undefined)) return false;
  if (candidates[0]!.wrapper) reader.readStartElement();
  return reader.isStartElement() && !reader.isNil();
}

/** Gives a message that was read with its stream's element empty the stream that is still arriving. */
export function withStream(message: IncomingMessage, stream: ByteStream): IncomingMessage {
  const readValues = message.readValues.bind(message);
  const refuse = (): never => {
    throw new ServiceModelError(
      'INVALID_OPERATION',
      'The message holds a stream. Read it with its t.stream operation.',
    );
  };
  message.readValues = (description, options) =>
    readValues(description, options).with(description.streamIndex ?? refuse(), stream);
  message.readBodyXml = refuse;
  // What is held of the body is empty, so there is nothing to read in slices.
  message.readValuesInSlices = message.readBodyXmlInSlices = undefined;
  message.discard = () => void stream[Symbol.asyncIterator]().return?.();
  return message;
}
