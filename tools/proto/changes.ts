// Compares a contract with the .proto file of an earlier version, for what one of the two sides would misread.
import type { ServiceContract } from '../../src/contract/service-contract.js';
import { protoFile } from '../../src/encodings/protobuf/proto-file.js';
import { ServiceModelError } from '../../src/errors.js';
import { logLine } from '../reports.js';
import { readProtoFiles } from './import-proto.js';
import {
  describeType,
  looseName,
  type Numbered,
  type ProtoEnum,
  type ProtoMessage,
  type ProtoScalar,
  type ProtoType,
} from './model.js';
import { readSchema } from './schema.js';

/** What has changed under a number that both versions use. */
export interface Changes {
  readonly misread: readonly string[];
  /** These are safe if the meaning is the same, which no file can tell. */
  readonly renamed: readonly string[];
}

type Declared = ProtoMessage | ProtoEnum;

/** Compares requests and replies by their actions. With a file that has none, it compares types by their names. */
export async function changesSince(path: string, contract: ServiceContract): Promise<Changes> {
  const before = await readProtoFiles('--check', path);
  const now = await readSchema([{ path: contract.name, text: protoFile(contract) }]);
  const comparison = new Comparison(before.bodies !== undefined);
  const byName = new Map([...now.types, ...now.bodies!.values()].map((type) => [looseName(type.name), type]));
  const pairs = before.bodies
    ? [...before.bodies].map(([action, body]) => [body, now.bodies!.get(action)] as const)
    : before.types.map((type) => [type, byName.get(looseName(type.name))] as const);
  for (const [old, current] of pairs) if (current) comparison.compare(old.name, old, current);
  if (pairs.every(([, current]) => !current)) {
    const what = before.bodies ? 'action' : 'type';
    throw new ServiceModelError('INVALID_METADATA', logLine(`${path} and ${contract.name} have no ${what} in common.`));
  }
  return comparison.finish();
}

const itemsOf = (type: Declared): readonly (Numbered & { type?: ProtoType })[] =>
  type.kind === 'enum' ? type.members : [...type.fields, ...type.subtypes];

class Comparison {
  /** The earlier file is `protoFile`'s, and so says all that the new one does. */
  readonly #isExact: boolean;
  readonly #misread = new Set<string>();
  readonly #renamed = new Set<string>();
  readonly #pending: [Declared, Declared][] = [];
  readonly #seen = new Map<Declared, Set<Declared>>();

  constructor(isExact: boolean) {
    this.#isExact = isExact;
  }

  compare(place: string, old: ProtoType, current: ProtoType): void {
    if (this.#fits(old, current)) return;
    this.#misread.add(`${place} was ${describeType(old)} and is now ${describeType(current)}. Give it a new number.`);
  }

  finish(): Changes {
    // A loop rather than recursion, since a chain of types can be longer than the stack.
    for (const [old, current] of this.#pending) this.#compareItems(old, current);
    return { misread: [...this.#misread].map(logLine), renamed: [...this.#renamed].map(logLine) };
  }

  #fits(old: ProtoType, current: ProtoType): boolean {
    if (!this.#isExact && current.kind === 'nullable') return this.#fits(withoutNull(old), current.item);
    if (old.kind === 'map' && current.kind === 'map') {
      return this.#fits(old.key, current.key) && this.#fits(withoutNull(old.value), withoutNull(current.value));
    }
    if (old.kind === 'scalar' && current.kind === 'scalar') return this.#isSameScalar(old, current);
    if ('item' in old && 'item' in current) {
      // A list of lists has a message around each item, null or not.
      const isBoxed = ['list', 'map'].includes(withoutNull(old.item).kind);
      const [was, is] = isBoxed ? [withoutNull(old.item), withoutNull(current.item)] : [old.item, current.item];
      return old.kind === current.kind && this.#fits(was, is);
    }
    if (old.kind === 'enum' && current.kind === 'enum' && this.#isExact && old.isFlags !== current.isFlags)
      return false;
    if ((old.kind !== 'enum' && old.kind !== 'message') || old.kind !== current.kind) return false;
    if (!this.#isSameType(old, current)) return false;
    const seen = this.#seen.get(old) ?? new Set();
    if (!seen.has(current)) this.#pending.push([old, current]);
    this.#seen.set(old, seen.add(current));
    return true;
  }

  #isSameScalar(old: ProtoScalar, current: ProtoScalar): boolean {
    if (old.name === current.name || (old.isGuess && old.written === current.written)) return true;
    // protobuf-net has one form for each of these pairs.
    return !this.#isExact && ['string uri', 'dateTime dateTimeText'].includes(`${old.name} ${current.name}`);
  }

  /** Under another name, it is the same type only if what both have under one number has one name. */
  #isSameType(old: Declared, current: Declared): boolean {
    if (looseName(old.name) === looseName(current.name)) return true;
    const names = new Map(itemsOf(current).map(({ name, number }) => [String(number), looseName(name)]));
    const shared = itemsOf(old).filter(({ number }) => names.has(String(number)));
    if (shared.length === 0) return itemsOf(old).length === 0;
    return shared.every(({ name, number }) => names.get(String(number)) === looseName(name));
  }

  #compareItems(old: Declared, current: Declared): void {
    const byName = new Map(itemsOf(current).map((item) => [item.name, item]));
    const byLooseName = new Map(itemsOf(current).map((item) => [looseName(item.name), item]));
    const byNumber = new Map(itemsOf(current).map((item) => [String(item.number), item]));
    const isSubtype = (owner: Declared, item: Numbered): boolean =>
      owner.kind === 'message' && owner.subtypes.some((each) => each === item);
    for (const was of itemsOf(old)) {
      const place = `${current.name}.${was.name}`;
      const namesake = byName.get(was.name) ?? (this.#isExact ? undefined : byLooseName.get(looseName(was.name)));
      const heir = byNumber.get(String(was.number));
      if (namesake && String(namesake.number) !== String(was.number)) {
        const advice =
          old.kind === 'enum' ? 'Number the members as they were.' : 'Keep its number, and add what is new after it.';
        this.#misread.add(`${place} had the number ${was.number} and now has ${namesake.number}. ${advice}`);
      } else if (heir && isSubtype(old, was) !== isSubtype(current, heir)) {
        this.#misread.add(`${place} had the number ${was.number}, which a member and a subtype cannot take in turn.`);
      } else if (heir) {
        if (was.type && heir.type) this.compare(place, was.type, heir.type);
        if (!namesake) this.#renamed.add(`${place} (${was.number}) is now ${heir.name}, which must mean the same.`);
      }
    }
  }
}

function withoutNull(type: ProtoType): ProtoType {
  return type.kind === 'nullable' ? type.item : type;
}
