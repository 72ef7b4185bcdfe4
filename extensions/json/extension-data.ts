// The members that a data contract did not know, as XML text. Their z:Id and z:Ref attributes may name objects
// elsewhere in the message that they came in, so those are kept beside them.
import {
  Held,
  readerOf,
  ReadScope,
  recall,
  typesRead,
  type KnownTypes,
  type UnknownMember,
} from '../../src/extension-surface.js';
import { t } from '../../src/index.js';
import type { Property } from './properties.js';

interface Kept {
  readonly after?: string | undefined;
  readonly xml: string;
  /** Members with one number came in one message part, and so share their ids. */
  readonly scope?: number;
  /** By id, the values that known members have too. */
  readonly objects?: Map<string, unknown>;
  /** By id, the XML of the objects that only unknown members had. */
  readonly elements?: Map<string, string>;
}

/** It is written and read after all else, when each object that it may name has its place. */
export const EXTENSION_PROPERTY: Property = {
  key: '$extensionData',
  repeated: true,
  type: {
    kind: 'group',
    properties: [
      { key: 'after', type: t.string, optional: true },
      { key: 'xml', type: t.xml },
      { key: 'scope', type: t.int, optional: true },
      { key: 'objects', type: /* @__PURE__ */ t.dictionary(t.string, t.any), optional: true },
      { key: 'elements', type: /* @__PURE__ */ t.dictionary(t.string, t.xml), optional: true },
    ],
  },
};

const idsIn = (xml: string): string[] => Array.from(xml.matchAll(/:(?:Id|Ref)="([^"]*)"/g), ([, id]) => id!);

/** Gives the function that turns unknown members into the value of `EXTENSION_PROPERTY`, for one conversion. */
export function extensionPacker(): (member: UnknownMember) => Kept {
  const scopes = new Map<ReadScope, { readonly scope: number; readonly done: Set<string> }>();
  return ({ after, xml, origin }) => {
    if (!origin) return { after, xml };
    if (!scopes.has(origin)) scopes.set(origin, { scope: scopes.size, done: new Set() });
    const { scope, done } = scopes.get(origin)!;
    const [objects, elements] = [new Map<string, unknown>(), new Map<string, string>()];
    const ids = new Set(idsIn(xml));
    for (const id of ids) {
      if (done.has(id)) continue;
      done.add(id);
      const referent = origin.referents?.get(id);
      if (referent) objects.set(id, new Held(referent.type, referent.value));
      const element = referent ? undefined : origin.unread?.get(id)?.open().readOuterXml();
      if (element === undefined) continue;
      elements.set(id, element);
      for (const inner of idsIn(element)) ids.add(inner);
    }
    return { after, xml, scope, ...(objects.size > 0 && { objects }), ...(elements.size > 0 && { elements }) };
  };
}

/** The reverse of `extensionPacker`. */
export function extensionUnpacker(known: KnownTypes): (kept: Kept) => UnknownMember {
  const scopes = new Map<number, ReadScope>();
  return ({ after, xml, scope, objects = new Map(), elements = new Map() }) => {
    if (scope === undefined) return { after, xml, origin: undefined };
    const origin = scopes.get(scope) ?? new ReadScope(readerOf(xml));
    scopes.set(scope, origin);
    for (const [id, object] of objects) {
      const read = typesRead.get(object);
      const { $type: type, value } = read ? new Held(read, object) : known.heldIn(recall(object, objects, id));
      (origin.referents ??= new Map()).set(id, { type, value, size: 0 });
    }
    for (const [id, element] of elements) {
      (origin.unread ??= new Map()).set(id, { size: element.length, open: () => readerOf(element) });
    }
    return { after, xml, origin };
  };
}
