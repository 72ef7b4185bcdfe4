import { checkOptions, entriesOf, hasKind, invalidContract, isDataType, ownerOf, requireType } from './checks.js';
import { array } from './collections.js';
import { unwrap, type DataType, type Infer, type Typed } from './data-type.js';
import type { Member, ObjectOf, Simplify, ValueOptions } from './member.js';
import { VALUE_RULES, withValidator } from './member.js';

/** What a parameter, a header and a body member can say about their element. */
export interface PartOptions extends ValueOptions {
  /** Default: the service contract's. */
  readonly namespace?: string;
  /**
   * Sends a `t.bytes` or a `t.string` as a MIME attachment of this type, and not in the body: `'application/pdf'`, or
   * several with commas between them. It is a WSDL's `mime:content`.
   */
  readonly mimeType?: string;
}

/** The settings of `[MessageHeader]`. */
export interface HeaderOptions extends Omit<PartOptions, 'mimeType'> {
  /** A receiver that does not know the header must refuse the message. */
  readonly mustUnderstand?: boolean;
  /** Who it is for, if not the service itself: SOAP 1.1's `actor`, and SOAP 1.2's `role`. */
  readonly actor?: string;
  /** In SOAP 1.2, an intermediary that does not act on it passes it on. */
  readonly relay?: boolean;
}

/** The settings of `[MessageBodyMember]`. */
export interface BodyMemberOptions extends PartOptions {
  /** Members without one come first, by namespace and name. */
  readonly order?: number;
}

/** A header of a message contract with its settings. */
export interface Header<T = unknown> extends Typed<T> {
  readonly kind: 'header';
  readonly type: DataType;
  readonly options: HeaderOptions;
  /** Of a header array. */
  readonly item?: DataType;
}

/** A body member of a message contract with its settings. */
export interface BodyMember<T = unknown> extends Typed<T> {
  readonly kind: 'bodyMember';
  readonly type: DataType;
  readonly options: BodyMemberOptions;
}

/** How `PartOptions` are checked. */
export const PART_RULES = { ...VALUE_RULES, namespace: 'string', mimeType: 'name' } as const;
const HEADER_RULES = {
  ...VALUE_RULES,
  namespace: 'string',
  mustUnderstand: 'boolean',
  actor: 'string',
  relay: 'boolean',
} as const;
const BODY_RULES = { ...PART_RULES, order: 'count' } as const;

function isAttachable(type: unknown): boolean {
  const core = isDataType(type) ? unwrap(type).type : undefined;
  return core?.kind === 'primitive' && (core.primitive === 'bytes' || core.primitive === 'string');
}

/** Checks the type of something in a message's body, which alone may be a stream. */
export function bodyType(owner: string, type: unknown, options: PartOptions): DataType {
  if (options.mimeType !== undefined && !(isAttachable(type) && /^[ -~]+$/.test(options.mimeType))) {
    throw invalidContract(`${owner} needs t.bytes or t.string for its mimeType, which is like 'application/pdf'.`);
  }
  if (!isDataType(type) || type.kind !== 'stream') return withValidator(requireType(owner, type), options);
  if (options.validate) throw invalidContract(`${owner} is a stream, which cannot be validated. Remove "validate".`);
  return type;
}

/** Gives a header of a message contract the settings of `[MessageHeader]`. */
export function header<D extends DataType>(type: D, options: HeaderOptions = {}): Header<Infer<D>> {
  checkOptions('header', options, HEADER_RULES);
  return Object.freeze({ kind: 'header', type: withValidator(requireType("A header's type", type), options), options });
}

/** `[MessageHeaderArray]`: a list whose items each travel as a header of their own. */
export function headerArray<D extends DataType>(item: D, options: HeaderOptions = {}): Header<Infer<D>[]> {
  return Object.freeze({
    ...header(array(requireType("A header array's item", item)), options),
    item,
  }) as Header<never>;
}

/** Gives a body member of a message contract the settings of `[MessageBodyMember]`. */
export function bodyMember<D extends DataType>(type: D, options: BodyMemberOptions = {}): BodyMember<Infer<D>> {
  checkOptions('bodyMember', options, BODY_RULES);
  return Object.freeze({ kind: 'bodyMember', type: bodyType("A body member's type", type, options), options });
}

type Headers = Readonly<Record<string, DataType | Header | Member>>;
type Body = Readonly<Record<string, DataType | BodyMember | Member>>;

/** The settings of `[MessageContract]`, and the members. */
export interface MessageContractOptions<DeclaredHeaders = Headers, DeclaredBody = Body> {
  /** The name of the .NET class. */
  readonly name: string;
  /** False puts the members straight into the SOAP body. Default: true. */
  readonly isWrapped?: boolean;
  /** Default: `name`. */
  readonly wrapperName?: string;
  /** Default: the service contract's namespace. */
  readonly wrapperNamespace?: string;
  readonly headers?: DeclaredHeaders;
  readonly body?: DeclaredBody;
  readonly description?: string;
}

/** A whole request or reply. Its value is one object that holds the headers and the body members. */
export interface MessageContract<T = unknown> extends Typed<T>, Omit<MessageContractOptions, 'headers' | 'body'> {
  readonly kind: 'messageContract';
  readonly headers: Readonly<Record<string, Header>>;
  readonly body: Readonly<Record<string, BodyMember>>;
}

/** Describes a .NET class that has `[MessageContract]`: typed SOAP headers, and a wrapped or bare body. */
export function messageContract<
  DeclaredHeaders extends Headers = Record<never, never>,
  DeclaredBody extends Body = Record<never, never>,
>(
  options: MessageContractOptions<DeclaredHeaders, DeclaredBody>,
): NoInfer<MessageContract<Simplify<ObjectOf<DeclaredHeaders> & ObjectOf<DeclaredBody>>>>;
export function messageContract(options: MessageContractOptions): MessageContract {
  const owner = ownerOf('messageContract', options);
  checkOptions(
    owner,
    options,
    {
      name: 'name',
      isWrapped: 'boolean',
      wrapperName: 'name',
      wrapperNamespace: 'string',
      headers: 'record',
      body: 'record',
      description: 'string',
    },
    ['name'],
  );
  if (options.isWrapped === false && (options.wrapperName ?? options.wrapperNamespace) !== undefined) {
    throw invalidContract(`${owner} has isWrapped: false, so remove wrapperName and wrapperNamespace.`);
  }
  const headers = partsOf(owner, options.headers, 'header', header);
  const body = partsOf(owner, options.body, 'bodyMember', bodyMember);
  const shared = Object.keys(headers).find((key) => Object.hasOwn(body, key));
  if (shared !== undefined) {
    throw invalidContract(`${owner} has "${shared}" as a header and in its body. Use another key, with { name }.`);
  }
  return Object.freeze({ ...options, kind: 'messageContract', headers, body });
}

function partsOf<Part extends Header | BodyMember>(
  owner: string,
  declared: Readonly<Record<string, DataType | Member | Part>> = {},
  kind: Part['kind'],
  make: (type: DataType, options?: ValueOptions) => Part,
): Record<string, Part> {
  return Object.fromEntries(
    entriesOf(owner, declared).map(([key, value]) => {
      if (hasKind(value, kind)) return [key, value as Part];
      if (hasKind(value, 'member')) return [key, make(value.type, value.options)];
      return [key, make(bodyType(`${owner}: "${key}"`, value, {}))];
    }),
  );
}
