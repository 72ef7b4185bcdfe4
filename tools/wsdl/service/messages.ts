import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import { expandedName, MESSAGE_NAMESPACE } from '../../../src/contract/names.js';
import { t } from '../../../src/contract/t.js';
import { groupBy } from '../../../src/group-by.js';
import { plainDefault } from '../../../src/serialization/values/defaults.js';
import type { XmlElement } from '../../../src/xml/index.js';
import {
  documentationOf,
  invalidMetadata,
  isTrue,
  requiredAttribute,
  soapElements,
  WSDL_NAMESPACE,
} from '../document.js';
import { attempt, isFlaw } from '../flaws.js';
import { builtInType } from '../schema/built-in.js';
import type { SchemaTypes } from '../schema/schema-types.js';
import { refersToSchema } from '../schema/special-types.js';
import { isDataMember, isSingleElement, minOccursOf, plainSequenceOf } from '../schema/syntax.js';
import { attachmentTypeOf, boundHeadersOf, envelopeBindingOf, mimeTypesOf } from './mime.js';

/** One element of a message's body, or one header. */
export interface WireValue extends QualifiedName {
  readonly type: DataType;
  readonly description: string | undefined;
  /** Set if it is a MIME attachment. */
  readonly mimeType?: string;
  /** False if a valid message may lack it, and it would otherwise be refused then. */
  readonly isRequired?: false;
}

/** A message's body: its values, and the element around them. */
export interface WireBody {
  readonly wrapper: QualifiedName | undefined;
  readonly values: readonly WireValue[];
}

/** A message as a WSDL and its binding lay it out. */
export interface WireMessage extends WireBody {
  readonly definition: XmlElement;
  readonly headers: readonly WireValue[];
  /** WCF's `Message`: the body may be anything. */
  readonly isUntyped: boolean;
  /** The same body with a document's wrapper as its one value. */
  readonly bareValues: () => readonly WireValue[];
}

/** Where a message is used. */
export interface MessageUse {
  /** The port type's `input` or `output`. */
  readonly abstract: XmlElement;
  /** The binding's `input` or `output`, if there is a binding. */
  readonly bound: XmlElement | undefined;
  readonly isRpc: boolean;
  /** The name that a wrapper has by convention. */
  readonly wrapperName: string;
}

function hasType(types: SchemaTypes, declaration: XmlElement, name: string): boolean {
  const text = declaration.attribute('type');
  const type = text === undefined ? undefined : types.components.reference(declaration, text);
  return type?.namespace === MESSAGE_NAMESPACE && type.name === name;
}

/** The element that a part names, or the part itself if it names a type. */
export function declarationOf(types: SchemaTypes, part: XmlElement, isRpc = false): XmlElement {
  const { components } = types;
  const text = part.attribute('element');
  if (!text && !part.attribute('type')) throw invalidMetadata(part, 'A part needs an "element" or a "type" attribute.');
  if (!text) return part;
  const name = components.resolve('element', part, text);
  const element = components.find('element', name, part);
  if (element) return element;
  // Only with rpc is it plain what the value is then called.
  if (!isRpc || !(builtInType(name) ?? components.find('type', name, part))) {
    throw components.undefinedName('element', name, part);
  }
  components.mend(part, `"${text}" is a type, not an element. Took it for the part's type.`);
  return part;
}

/** The name on the wire of what `declarationOf` gave. */
export function elementNameOf(types: SchemaTypes, declaration: XmlElement): QualifiedName {
  if (declaration.localName !== 'part') return types.components.wireNameOf(declaration);
  return { name: requiredAttribute(declaration, 'name'), namespace: '' };
}

function valueOf(types: SchemaTypes, declaration: XmlElement, isAlone: boolean): WireValue {
  const type = isAlone && hasType(types, declaration, t.stream.name) ? t.stream : types.declared(declaration);
  const { name, namespace } = elementNameOf(types, declaration);
  return { name, namespace, type, description: documentationOf(declaration) };
}

function optional(value: WireValue): WireValue {
  return value.type.kind === 'stream' ? value : { ...value, type: t.optional(value.type) };
}

/** A date, an enum and the like have a default only where the contract says so. */
function defaulted(value: WireValue): WireValue {
  return value.type.isValueType && plainDefault(value.type) === undefined ? { ...value, isRequired: false } : value;
}

/** The children of a document's wrapper, if this part is one and they can each be a parameter. */
function unwrapPart(types: SchemaTypes, part: XmlElement, wrapperName: string): WireBody | undefined {
  const { components } = types;
  const element = declarationOf(types, part);
  const definition = element === part ? undefined : types.typeOf(element);
  if (!definition || 'kind' in definition || definition.localName !== 'complexType') return undefined;
  const wrapper = components.wireNameOf(element);
  const isWrapper =
    part.attribute('name') === 'parameters' || (wrapper.name === wrapperName && !definition.attribute('name'));
  const particles = plainSequenceOf(definition);
  if (!isWrapper || !particles || isTrue(definition.attribute('mixed')) || types.subtypesOf(definition).length > 0) {
    return undefined;
  }
  if (!particles.every((each) => isSingleElement(each) && !refersToSchema(types, each))) return undefined;

  const values: WireValue[] = [];
  for (const particle of particles) {
    const declaration = particle.attribute('ref') ? components.lookUp('element', particle, 'ref') : particle;
    if (!declaration) return undefined;
    const [only, ...others] = types.substitutesOf(declaration);
    if (only !== declaration || others.length > 0) return undefined;
    const value = valueOf(types, declaration, particles.length === 1);
    // WCF marks every parameter as optional, though only a caller with an older contract leaves one out.
    const isOfWcf = isDataMember(particle) && components.usesDataContracts(particle);
    values.push(minOccursOf(particle) > 0 ? value : isOfWcf ? defaulted(value) : optional(value));
  }
  return new Set(values.map(expandedName)).size === values.length ? { wrapper, values } : undefined;
}

/** The value of a part that is an attachment. */
function attachmentOf(part: XmlElement, mimeTypes: ReadonlyMap<string, string>): WireValue | undefined {
  const name = part.attribute('name')?.trim() ?? '';
  const mimeType = mimeTypes.get(name);
  if (mimeType === undefined) return undefined;
  return { name, namespace: '', type: attachmentTypeOf(part), description: documentationOf(part), mimeType };
}

function rpcBodyOf(
  types: SchemaTypes,
  use: MessageUse,
  parts: XmlElement[],
  mimeTypes: ReadonlyMap<string, string>,
): WireBody {
  const [body] = soapElements(envelopeBindingOf(use.bound), 'body');
  const namespace = body?.attribute('namespace') ?? types.components.namespaceOf(use.abstract);
  const values = parts.map((part) => {
    const value = attachmentOf(part, mimeTypes) ?? valueOf(types, declarationOf(types, part, true), parts.length === 1);
    // A part has no way to say that it is nillable, and .NET sends and takes a null for any.
    const needsNull = value.type !== t.any && value.type !== t.stream && value.type.kind !== 'nullable';
    return needsNull ? { ...value, type: t.nullable(value.type) } : value;
  });
  return { wrapper: { name: use.wrapperName, namespace }, values };
}

function headerPartsOf(types: SchemaTypes, bound: XmlElement | undefined): XmlElement[] {
  // A message's headers nearly always name one and the same `wsdl:message`.
  const partsByMessage = new Map<string | undefined, Map<string | undefined, XmlElement[]>>();
  const partOf = (header: XmlElement): XmlElement => {
    const name = requiredAttribute(header, 'part');
    const message = header.attribute('message');
    if (!partsByMessage.has(message) || header.declarations.length > 0) {
      const parts = types.components.follow('message', header, 'message').elements('part', WSDL_NAMESPACE);
      types.expansion.charge(parts.length / 100, header);
      partsByMessage.set(
        message,
        groupBy(parts, (part) => part.attribute('name')),
      );
    }
    const part = partsByMessage.get(message)!.get(name)?.[0];
    if (part) return part;
    throw invalidMetadata(header, `The message "${message}" has no part "${name}".`);
  };
  return boundHeadersOf(bound).flatMap(
    (header) => types.findings.unlessFlawed('header', header, () => partOf(header)) ?? [],
  );
}

/** Every operation of a service tends to have the same headers. */
const headersByReading = new WeakMap<SchemaTypes, Map<XmlElement, WireValue>>();

/** A WSDL cannot say that a header is required, so an operation can do without a flawed one. */
function headerOf(types: SchemaTypes, part: XmlElement): WireValue | undefined {
  const headers = headersByReading.get(types) ?? new Map<XmlElement, WireValue>();
  headersByReading.set(types, headers);
  return types.findings.unlessFlawed('header', part, () => {
    const declaration = declarationOf(types, part);
    const header = headers.get(declaration) ?? optional(valueOf(types, declaration, false));
    headers.set(declaration, header);
    types.check.require([header.type]);
    return header;
  });
}

/** Reads an operation's reply. One that is not defined still arrives, so as a last resort it is left untyped. */
export function readReply(types: SchemaTypes, use: MessageUse): WireMessage {
  if (!types.leavesUndefinedUntyped) return readMessage(types, use);
  const reply = attempt(() => readMessage(types, use));
  if (!isFlaw(reply)) return reply;
  types.findings.notices.add(`${reply.message} The reply is left untyped.`);
  return {
    definition: use.abstract,
    wrapper: undefined,
    values: [],
    headers: [],
    isUntyped: true,
    bareValues: () => [],
  };
}

/** Reads one message of an operation. */
export function readMessage(types: SchemaTypes, use: MessageUse): WireMessage {
  const definition = types.components.follow('message', use.abstract, 'message');
  const headerParts = new Set(headerPartsOf(types, use.bound));
  const listed = soapElements(envelopeBindingOf(use.bound), 'body')[0]?.attribute('parts')?.split(/\s+/);
  const inBody = listed && new Set(listed);
  const all = definition.elements('part', WSDL_NAMESPACE);
  const isInBody = (part: XmlElement): boolean =>
    inBody ? inBody.has(requiredAttribute(part, 'name')) : !headerParts.has(part);
  const mimeTypes = mimeTypesOf(use.bound, all, (part) => !headerParts.has(part) && !(inBody && isInBody(part)));
  const parts = all.filter((part) => isInBody(part) || attachmentOf(part, mimeTypes));
  const only = parts.length === 1 && mimeTypes.size === 0 ? parts[0] : undefined;

  const isUntyped = only !== undefined && hasType(types, only, 'MessageBody');
  const bareValues = (): WireValue[] =>
    isUntyped
      ? []
      : parts.map((part) => attachmentOf(part, mimeTypes) ?? valueOf(types, declarationOf(types, part), part === only));
  const body =
    use.isRpc && !isUntyped
      ? rpcBodyOf(types, use, parts, mimeTypes)
      : only && unwrapPart(types, only, use.wrapperName);
  return {
    ...(body ?? { wrapper: undefined, values: bareValues() }),
    definition,
    headers: [...new Set([...headerParts].flatMap((part) => headerOf(types, part) ?? []))],
    isUntyped,
    bareValues,
  };
}
