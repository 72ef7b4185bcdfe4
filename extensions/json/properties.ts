// The properties of each kind of JSON object. Writing and reading go through them in one order, so that a "$ref" always
// follows what it names.
import {
  cached,
  missingMemberCheck,
  type CheckMissing,
  type DataMember,
  type MessageDescription,
  type ObjectType,
  type ParamType,
  type XmlMember,
} from '../../src/extension-surface.js';
import { t, type DataType, type OperationDescription } from '../../src/index.js';

/** An object with these properties and no type of its own: a message, or a choice, which has exactly one of them. */
export interface Group {
  readonly kind: 'group' | 'choice';
  readonly properties: readonly Property[];
}

/** What says how a value looks in JSON. */
export type Shape = ParamType | Group;

/** A member, a parameter or a part of a message. */
export interface Property {
  readonly key: string;
  /** Its name on the wire. */
  readonly name?: string | undefined;
  readonly type: Shape;
  /** Its value is an array of `type`. */
  readonly repeated?: boolean | undefined;
  /** It may be left out, whatever its type. */
  readonly optional?: boolean | undefined;
  readonly secret?: boolean | undefined;
  readonly checkMissing?: CheckMissing;
}

/** Stands for `undefined` where no property can be left out, and null means null. */
export const ABSENT = '$absent';

/** In the order of the XML. */
const RANKS: Partial<Record<XmlMember['role'], number>> = { attribute: -2, anyAttributes: -2, text: -1 };

function propertyOf(member: DataMember | XmlMember): Property {
  if (!('role' in member)) return member;
  const { key } = member;
  switch (member.role) {
    case 'choice':
      return { ...member, type: { kind: 'choice', properties: member.alternatives } };
    case 'anyElements':
      return { key, type: t.xml, repeated: true };
    case 'anyAttributes':
      return { key, type: t.optional(t.dictionary(t.string, t.string)) };
    default:
      return member;
  }
}

function withChecks(properties: readonly Property[]): Property[] {
  const keys = new Set(properties.map(({ key }) => key));
  return properties.map((each) => ({
    ...each,
    checkMissing: missingMemberCheck({ key: each.key, name: each.name ?? each.key }, keys),
  }));
}

/** The members of a data contract or an `xml.type`. */
export const propertiesOf: (type: ObjectType) => readonly Property[] = /* @__PURE__ */ cached((type) => {
  const rankOf = (member: DataMember | XmlMember): number => ('role' in member && RANKS[member.role]) || 0;
  return withChecks([...type.members].sort((a, b) => rankOf(a) - rankOf(b)).map(propertyOf));
});

/** The body members and headers of a message contract. */
export function groupOf({ body, headers }: Extract<ParamType, { kind: 'messageContract' }>): Group {
  const parts = Object.entries({ ...body, ...headers });
  const properties = parts.map(([key, { type, options }]) => ({
    key,
    name: options.name,
    secret: options.secret,
    type,
  }));
  return { kind: 'group', properties: withChecks(properties) };
}

function partsOf({ parts, headers }: MessageDescription): Group {
  return { kind: 'group', properties: withChecks([...parts, ...headers].map((part) => ({ ...part, key: part.key! }))) };
}

/** An operation's arguments, by name. */
export function argumentsOf({ params, request }: OperationDescription): Property[] {
  return params
    .filter(({ direction }) => direction !== 'out')
    .map(({ key, type, options: { name, secret } }) => ({
      key,
      name,
      secret,
      type: type.kind === 'messageContract' ? partsOf(request) : type,
    }));
}

/** The array of arguments, from the object that has them by name. */
export function inOrder(parameters: readonly Property[], byName: unknown): unknown[] {
  const values = new Map(Object.entries(byName as object));
  return parameters.map(({ key }) => values.get(key));
}

/** An operation's result, which is an object if it has `out` or `ref` parameters. Nothing if it is void. */
export function resultOf({ params, result, reply }: OperationDescription): Property | undefined {
  const key = 'result';
  const hasOutputs = params.some(({ direction }) => direction !== 'in');
  if (reply && (hasOutputs || reply.messageContract !== undefined)) return { key, type: partsOf(reply) };
  return result && { key, type: result.type, secret: result.options.secret };
}

const text = (key: string): Property => ({ key, type: t.string, optional: true });

/** A header of a `t.message`. Its `value` names its own type. */
const HEADER: Group = {
  kind: 'group',
  properties: [
    ...['name', 'namespace', 'xml'].map(text),
    { key: 'value', type: t.any, optional: true },
    { key: 'mustUnderstand', type: t.boolean, optional: true },
  ],
};

/** The value of `t.message`. */
export const MESSAGE: Group = {
  kind: 'group',
  properties: [
    text('action'),
    { key: 'headers', type: HEADER, repeated: true, optional: true },
    { key: 'isFault', type: t.boolean, optional: true },
    { key: 'body', type: t.string },
  ],
};

/** Whether a shape is the descriptor of a value, and not of a whole message or a group. */
export function isValueShape(shape: Shape): shape is DataType {
  return !['group', 'choice', 'message', 'messageContract'].includes(shape.kind);
}
