import { checkOptions, invalidContract, ownerOf, refuseDuplicates } from './checks.js';
import type { EnumContract, EnumMember, EnumUnderlyingType } from './data-type.js';
import { DATA_CONTRACT_NAMESPACE, encodeName } from './names.js';

/** A member's text on the wire, its number in .NET, or both. */
export type EnumMemberOptions = string | number | bigint | { readonly name?: string; readonly value?: number | bigint };

type EnumMembers = readonly string[] | Readonly<Record<string, EnumMemberOptions>>;
type KeysOf<Members> = Members extends readonly string[] ? Members[number] : `${keyof Members & (string | number)}`;

/** The settings of an enum. */
export interface EnumContractOptions<Members = EnumMembers, Flags = boolean> {
  readonly name: string;
  /** Default: `http://schemas.datacontract.org/2004/07/`. .NET appends the C# namespace to that. */
  readonly namespace?: string;
  /**
   * `['Created', 'Shipped']`, or an object that gives each a wire value (`{ Created: 'new' }`), a number (`{ Lost: 10 }`)
   * or both. A number defaults to the member's position, and with `flags` to 2 to the power of it.
   */
  readonly members: Members;
  /** `[Flags]`: a value is an array of members. */
  readonly flags?: Flags;
  /** As in `enum Level : byte`. Only metadata shows it. Default: `'int'`, or a wider one where a member needs it. */
  readonly underlyingType?: EnumUnderlyingType;
  readonly description?: string;
}

/** Describes a .NET enum. Its values are the names of its members. */
export function enumContract<const Members extends EnumMembers, Flags extends boolean = false>(
  options: EnumContractOptions<Members, Flags>,
): NoInfer<EnumContract<Flags extends true ? KeysOf<Members>[] : KeysOf<Members>>>;
export function enumContract(options: EnumContractOptions): EnumContract {
  const owner = ownerOf('enumContract', options);
  checkOptions(
    owner,
    options,
    {
      name: 'name',
      namespace: 'string',
      members: 'unchecked',
      flags: 'boolean',
      underlyingType: ['byte', 'sbyte', 'short', 'ushort', 'int', 'uint', 'long', 'ulong'],
      description: 'string',
    },
    ['name'],
  );
  const {
    members: declared,
    flags = false,
    namespace = DATA_CONTRACT_NAMESPACE,
    underlyingType,
    description,
  } = options;
  if (typeof declared !== 'object' || declared === null) {
    throw invalidContract(`${owner} needs members, such as ['Created', 'Shipped'].`);
  }
  const entries: [string, EnumMemberOptions][] = Array.isArray(declared)
    ? declared.map((key) => [key, {}])
    : Object.entries(declared);
  const members = entries.map(([key, given], position) => memberOf(owner, key, given, position, flags));
  for (const field of ['key', 'name'] as const) {
    refuseDuplicates(
      members,
      (member) => member[field],
      (member) => `${owner} has "${member[field]}" twice. Each member needs a name and a wire value of its own.`,
    );
  }
  const name = encodeName(options.name);
  return Object.freeze({
    kind: 'enum',
    name,
    namespace,
    isValueType: true,
    members,
    flags,
    underlyingType,
    description,
  });
}

function memberOf(owner: string, key: string, given: EnumMemberOptions, position: number, flags: boolean): EnumMember {
  if (typeof key !== 'string') throw invalidContract(`${owner}: each member must be a string.`);
  const where = `${owner}: the member "${key}"`;
  const options = typeof given === 'object' ? given : typeof given === 'string' ? { name: given } : { value: given };
  checkOptions<Exclude<EnumMemberOptions, string | number | bigint>>(where, options, {
    name: 'string',
    value: 'unchecked',
  });
  const { name = key, value = flags ? 1n << BigInt(position) : position } = options;
  if (typeof value !== 'bigint' && !Number.isSafeInteger(value)) {
    throw invalidContract(`${where} needs a string as its wire value, or a whole number.`);
  }
  if (flags && !/^\S+$/.test(name)) {
    throw invalidContract(`${where} needs a wire value without spaces, since spaces separate flags.`);
  }
  return { key, name, value: BigInt(value) };
}
