import { checkOptions, entriesOf, hasKind, invalidContract, isReservedOperationKey, ownerOf } from './checks.js';
import { checkContract } from './contract-rules.js';
import type { DataType, QualifiedName } from './data-type.js';
import type { DeclaredOperation } from './describe-operation.js';
import { describeOperation } from './describe-operation.js';
import type { ContractDescription, OperationDescription, SerializerSettings, TypeResolver } from './description.js';
import { knownTypesFrom } from './inheritance.js';
import { serializerSettings, typesOfOperations } from './known-types.js';
import { encodeName } from './names.js';
import type { AnyOperation } from './operation.js';
import type { FromBases, InferredMethods, NoMethods, OperationsFor } from './signatures.js';

/** Operations by the name of their method. An array holds overloads, each with a `name` of its own. */
export type Operations = Readonly<Record<string, AnyOperation | readonly AnyOperation[]>>;

/** The settings of `[ServiceContract]`. */
export interface ServiceContractSettings {
  /** The name of the C# interface, with its leading `I`, unless the attribute gives another. */
  readonly name: string;
  /** Default: `http://tempuri.org/`. */
  readonly namespace?: string;
  /** Default: `'allowed'`. */
  readonly session?: ContractDescription['session'];
  /** Subtypes and the types of `t.any` values, as with `[ServiceKnownType]`. */
  readonly knownTypes?: readonly DataType[];
  /** Chooses types at run time, as a `DataContractResolver` does. */
  readonly resolver?: TypeResolver;
  /** Sends every object once however often it occurs in a message, so that any cycle can be sent. */
  readonly preserveObjectReferences?: boolean;
  /** `'body'` lets operations share an action, as in many Java services. Default: `'action'`, as in WCF. */
  readonly dispatchBy?: ContractDescription['dispatchBy'];
  /**
   * The schemas that a host publishes: those of `[XmlSerializerFormat]`, or with `'asDeclared'` those of data contracts,
   * but nillable and abstract just where the descriptors are. Default: what .NET would publish for the same types.
   */
  readonly schemaStyle?: ContractDescription['schemaStyle'];
  readonly description?: string;
}

/** The settings of a service contract, and its operations. */
export interface ServiceContractOptions extends ServiceContractSettings {
  readonly operations?: Operations;
  /** What the service may call on its client, as with `CallbackContract`. */
  readonly callbacks?: Operations;
  /** Contracts whose operations, callbacks and known types this one has too. */
  readonly extends?: ServiceContract | readonly ServiceContract[];
}

/** A service contract. `Service` and `Callbacks` are its methods as TypeScript sees them. */
export interface ServiceContract<Service = unknown, Callbacks = unknown> extends QualifiedName {
  readonly kind: 'serviceContract';
  /** The contract with all of WCF's defaults filled in. */
  readonly description: ContractDescription;
  /** The contract as it was written. */
  readonly options: ServiceContractOptions;
  /** Has no value at run time. */
  readonly '~methods'?: { readonly service: Service; readonly callbacks: Callbacks };
}

type Extending<Declared> = { readonly extends: ServiceContract | readonly ServiceContract[] } & Partial<Declared>;
type Listed<Key extends string, Methods> = keyof Methods extends never
  ? { readonly [K in Key]?: Readonly<Record<string, never>> }
  : { readonly [K in Key]: OperationsFor<Methods> };

/** Describes a service. The types of its channels and implementations are inferred from the operations. */
export function serviceContract<
  Declared extends Operations,
  Callbacks extends Operations,
  Base extends ServiceContract,
  Known extends DataType,
>(
  options: Omit<ServiceContractSettings, 'knownTypes'> & {
    readonly operations?: Declared;
    readonly callbacks?: Callbacks;
    readonly extends?: Base | readonly Base[];
    readonly knownTypes?: readonly Known[];
  },
): NoInfer<
  ServiceContract<
    InferredMethods<Declared, Known, FromBases<Base, 'service'>>,
    InferredMethods<Callbacks, Known, FromBases<Base, 'callbacks'>>
  >
>;
/**
 * Describes a service, and checks it against a hand-written interface: `serviceContract<IPow>({ … })`. Editors then
 * show that interface's parameter names and comments.
 */
export function serviceContract<Service extends object = never, Callbacks extends object = NoMethods>(
  options: NoInfer<
    [Service] extends [never]
      ? never
      : ServiceContractSettings &
          (
            | (Listed<'operations', Service> & Listed<'callbacks', Callbacks>)
            | Extending<{ operations: Partial<OperationsFor<Service>>; callbacks: Partial<OperationsFor<Callbacks>> }>
          )
  >,
): NoInfer<ServiceContract<Service, Callbacks>>;
export function serviceContract(given: object): ServiceContract {
  const options = given as ServiceContractOptions;
  const owner = ownerOf('serviceContract', options);
  checkServiceOptions(owner, options);
  const family = [...familyOf(options)];

  // Operations and settings refer to each other, so the settings read this list only when first used.
  const roots: DataType[] = [];
  const settingsWith = (more: readonly DataType[]): SerializerSettings =>
    serializerSettings(roots, {
      knownTypes: [...family.flatMap(({ knownTypes = [] }) => knownTypes), ...more],
      resolver: family.findLast(({ resolver }) => resolver)?.resolver,
      preserveObjectReferences:
        options.preserveObjectReferences ?? family.some((each) => each.preserveObjectReferences === true),
    });
  const shared = settingsWith([]);
  const ofOperations: DataType[] = [];
  function describe(declared: DeclaredOperation): OperationDescription {
    const { knownTypes = [] } = declared.options;
    for (const type of knownTypes) ofOperations.push(type);
    return describeOperation(declared, knownTypes.length > 0 ? settingsWith(knownTypes) : shared);
  }
  const description: ContractDescription = {
    ...qualifiedNameOf(options),
    description: options.description,
    session: options.session ?? 'allowed',
    dispatchBy: options.dispatchBy ?? 'action',
    schemaStyle: family.findLast(({ schemaStyle }) => schemaStyle)?.schemaStyle,
    operations: declarationsIn(family, 'operations').map(describe),
    callbacks: declarationsIn(family, 'callbacks').map(describe),
    // Metadata describes the known types of every operation.
    settings: ofOperations.length > 0 ? settingsWith(ofOperations) : shared,
  };
  for (const type of typesOfOperations([...description.operations, ...description.callbacks])) roots.push(type);
  checkContract(owner, description);
  return Object.freeze({ kind: 'serviceContract', ...qualifiedNameOf(options), description, options });
}

function checkServiceOptions(owner: string, options: ServiceContractOptions): void {
  checkOptions(
    owner,
    options,
    {
      name: 'name',
      namespace: 'string',
      operations: 'record',
      callbacks: 'record',
      extends: 'unchecked',
      session: ['allowed', 'required', 'notAllowed'],
      knownTypes: 'array',
      resolver: 'record',
      preserveObjectReferences: 'boolean',
      dispatchBy: ['action', 'body'],
      schemaStyle: ['xmlSerializer', 'asDeclared'],
      description: 'string',
    },
    ['name'],
  );
  knownTypesFrom(owner, options.knownTypes);
  if (!basesOf(options).every((base) => hasKind(base, 'serviceContract'))) {
    throw invalidContract(`${owner}: "extends" must be a service contract, or an array of them.`);
  }
  const { resolver } = options;
  if (
    resolver &&
    ![resolver.typeOf, resolver.nameOf, resolver.resolve].some((method) => typeof method === 'function')
  ) {
    throw invalidContract(`${owner}: "resolver" needs a typeOf, nameOf or resolve method.`);
  }
}

function qualifiedNameOf({ name, namespace = 'http://tempuri.org/' }: ServiceContractOptions): QualifiedName {
  return { name: encodeName(name), namespace };
}

function basesOf(options: ServiceContractOptions): readonly ServiceContract[] {
  return [options.extends ?? []].flat();
}

/** A contract after all that it extends, each of them once. */
function familyOf(options: ServiceContractOptions): Set<ServiceContractOptions> {
  return new Set([...basesOf(options).flatMap((base) => [...familyOf(base.options)]), options]);
}

function declarationsIn(
  family: readonly ServiceContractOptions[],
  side: 'operations' | 'callbacks',
): DeclaredOperation[] {
  return family.flatMap((options) => {
    const owner = ownerOf('serviceContract', options);
    const declaredBy = qualifiedNameOf(options);
    return entriesOf(owner, options[side] ?? {}, isReservedOperationKey).flatMap(([key, value]) =>
      declarationsOf(owner, declaredBy, key, value),
    );
  });
}

function declarationsOf(
  owner: string,
  declaredBy: QualifiedName,
  key: string,
  value: Operations[string],
): DeclaredOperation[] {
  const isOverload = Array.isArray(value);
  const operations = [value].flat();
  if (operations.length === 0 || !operations.every((each) => hasKind(each, 'operation'))) {
    throw invalidContract(`${owner}: "${key}" must be operation({ … }), or an array of them for overloads.`);
  }
  return operations.map(({ options }) => ({ key, isOverload, declaredBy, options }));
}
