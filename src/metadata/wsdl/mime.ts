// SOAP with attachments in a WSDL: WSDL 1.1's MIME binding, as WS-I's Attachments Profile narrows it.
import type { MessageDescription, MessagePart } from '../../contract/description.js';
import { node, type Content, type Node } from './node.js';

/** The parts of a message that are attachments. */
export function mimePartsOf({ parts }: MessageDescription): MessagePart[] {
  return parts.filter(({ mimeType }) => mimeType !== undefined);
}

/** The `parts` of `soap:body`, for a message that has attachments. With rpc/encoded, they are in the body too. */
export function bodyPartNamesOf(message: MessageDescription, parts: readonly Node[]): string | undefined {
  if (!message.hasMimeParts || message.style === 'rpcEncoded') return undefined;
  const attached = mimePartsOf(message).map(({ name }) => name);
  const names = parts.map(({ attributes }) => attributes.name as string);
  return names.filter((name) => !attached.includes(name)).join(' ');
}

/** What a binding's `input` or `output` holds, given what it would hold for the envelope alone. */
export function withMimeParts(description: MessageDescription, ...envelope: Content[]): Content {
  if (!description.hasMimeParts) return envelope;
  const contentsOf = ({ name, mimeType }: MessagePart): Node[] =>
    mimeType!.split(',').map((type) => node('mime:content', { part: name, type: type.trim() }));
  const parts = [envelope, ...mimePartsOf(description).map(contentsOf)];
  return node(
    'mime:multipartRelated',
    {},
    parts.map((content) => node('mime:part', {}, content)),
  );
}
