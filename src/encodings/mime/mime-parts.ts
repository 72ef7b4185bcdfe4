// The parameters and results that a contract makes attachments: the `mime:content` parts of a WSDL.
import { unwrap } from '../../contract/data-type.js';
import type { MessageDescription, MessagePart } from '../../contract/description.js';
import type { Attachment } from '../../contract/message.js';
import { t } from '../../contract/t.js';
import { ServiceModelError } from '../../errors.js';
import { andThen } from '../../maybe-promise.js';
import type { IncomingMessage, OutgoingMessage } from '../../message/message.js';
import { parseContentType, unescapeAction } from '../../packet/content-type.js';
import { attachmentAt, HREF } from '../../serialization/bytes.js';
import { cached } from '../../serialization/cached.js';
import { compilePart, withSerializer } from '../../serialization/element.js';
import { absentElement } from '../../serialization/values/absence.js';
import { check } from '../../serialization/values/primitives.js';
import { createDecoder, encodeUtf8, quote, report, reporterOf, type Reading } from '../../xml/index.js';
import type { IncomingPackage } from './incoming-package.js';

/** What a MIME part's element gives, when the body has one that refers to its attachment. */
class Reference {
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }
}

function isText({ type }: MessagePart): boolean {
  const core = unwrap(type).type;
  return core.kind === 'primitive' && core.primitive === 'string';
}

/** The first of the part's types that is not a pattern, such as `image/*`. */
function contentTypeOf(part: MessagePart): string | undefined {
  const type = part
    .mimeType!.split(',')
    .find((each) => !each.includes('*'))
    ?.trim();
  return isText(part) ? `${parseContentType(type ?? 'text/plain').mediaType}; charset=utf-8` : type;
}

/** The part with a serializer that attaches it. Only rpc/encoded leaves an element in the body, as Axis expects. */
function attached(part: MessagePart, { style, settings }: MessageDescription): MessagePart {
  const inline = compilePart(part, settings);
  const { optional, nullable } = unwrap(part.type);
  const as = { name: part.name, contentType: contentTypeOf(part) };
  return withSerializer(
    { ...part, type: t.optional(part.type) },
    {
      name: inline.name,
      write(writer, value) {
        if (value === undefined ? optional : value === null && nullable) return;
        const href = writer.attach!(isText(part) ? encodeUtf8(check.string(value)) : check.bytes(value), as);
        if (style !== 'rpcEncoded') return;
        writer.startElement(inline.name);
        writer.writeAttribute(HREF, href);
        writer.endElement();
      },
      read(reader, shared) {
        const href = reader.getAttribute(HREF);
        if (href === undefined) return inline.read(reader, shared);
        const reference = new Reference(attachmentAt(reader, href));
        reader.skip();
        return reference;
      },
    },
  );
}

/** The description by which the envelope is written and read. */
const inEnvelope = /* @__PURE__ */ cached((description: MessageDescription): MessageDescription => {
  if (!description.hasMimeParts) return description;
  const parts = description.parts.map((part) => (part.mimeType ? attached(part, description) : part));
  return { ...description, parts };
});

/** The message whose MIME parts go to the writer's `attach`, and not into the body. */
export function attachingMimeParts(message: OutgoingMessage): OutgoingMessage {
  const { body } = message;
  if (body.kind !== 'values' || !body.description.hasMimeParts) return message;
  return { ...message, body: { ...body, description: inEnvelope(body.description) } };
}

/** Makes a message take its MIME parts from the attachments of `parts`, which a plain message does not have. */
export function readingMimeParts(message: IncomingMessage, parts?: IncomingPackage): IncomingMessage {
  const readValues = message.readValues.bind(message);
  const readInSlices = message.readValuesInSlices!.bind(message);
  message.readValues = (description, options) =>
    fillIn(description, readValues(inEnvelope(description), options), parts, options?.reading);
  message.readValuesInSlices = (description, options) =>
    andThen(readInSlices(inEnvelope(description), options), (values) =>
      fillIn(description, values, parts, options?.reading),
    );
  return message;
}

/** The part's name that a Content-ID starts with, or is. */
function partNameOf({ id = '' }: Attachment): string {
  return unescapeAction(id.split('=', 1)[0]!);
}

function fillIn(
  description: MessageDescription,
  values: unknown[],
  parts: IncomingPackage | undefined,
  reading: Reading | undefined,
): unknown[] {
  if (!description.hasMimeParts) return values;
  const all = parts?.attachments ?? [];
  const free = new Set(all.filter((each) => !parts!.included.has(each) && !parts!.referenced.has(each)));
  const unmatched: number[] = [];
  description.parts.forEach((part, at) => {
    const value = values[at];
    if (value instanceof Reference)
      values[at] = valueOf(
        part,
        all.find(({ bytes }) => bytes === value.bytes)!,
      );
    if (!part.mimeType || value !== undefined) return;
    const named = all.find((each) => free.has(each) && partNameOf(each) === part.name);
    if (named === undefined) return void unmatched.push(at);
    free.delete(named);
    values[at] = valueOf(part, named);
  });
  // Stacks older than WS-I's profile go by order, which is safe only if nothing is left over on either side.
  const inOrder = free.size === unmatched.length ? [...free] : [];
  unmatched.forEach((at, index) => {
    const part = description.parts[at]!;
    const guess = inOrder[index];
    values[at] = guess ? valueOf(part, guess) : absent(part, free.size, reading);
    const { optional, nullable } = unwrap(part.type);
    // The peer may have left this one out, and attached something else.
    if (guess && (optional || nullable))
      report(reporterOf(reading), 'order', 'no attachment has its name, so one was taken by its place.', part.name);
  });
  return values;
}

function valueOf(part: MessagePart, { bytes, contentType = '' }: Attachment): unknown {
  if (!isText(part)) return bytes;
  const charset = parseContentType(contentType).parameters.get('charset')?.toLowerCase() ?? 'utf-8';
  // JavaMail says us-ascii of any text that it has not looked at.
  return createDecoder(charset.endsWith('ascii') ? 'utf-8' : charset)(bytes, true);
}

function absent({ name, type }: MessagePart, others: number, reading: Reading | undefined): unknown {
  const { optional, nullable } = unwrap(type);
  if (optional || nullable) return absentElement(reporterOf(reading), type, name);
  const hint =
    others > 0 ? ` None of the ${others} that came has a Content-ID that starts with ${quote(`${name}=`)}.` : '';
  throw new ServiceModelError('DESERIALIZATION_FAILED', `The attachment for "${name}" is missing.${hint}`);
}
