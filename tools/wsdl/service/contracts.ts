import { isReservedOperationKey } from '../../../src/contract/checks.js';
import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import { defaultAction, defaultFaultName } from '../../../src/contract/describe-operation.js';
import { reachableTypes } from '../../../src/contract/known-types.js';
import { expandedName, rootElementOf } from '../../../src/contract/names.js';
import type { AnyOperation, Fault, Param, ParamType } from '../../../src/contract/operation.js';
import { fault, operation } from '../../../src/contract/operation.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { serviceContract } from '../../../src/contract/service-contract.js';
import { t } from '../../../src/contract/t.js';
import type { ContractDescription } from '../../../src/contract/description.js';
import { sendsDataContracts, serializerOf } from '../../../src/metadata/wsdl/serializer-choice.js';
import { groupBy } from '../../../src/group-by.js';
import type { XmlElement } from '../../../src/xml/index.js';
import {
  buildAt,
  documentationOf,
  invalidMetadata,
  isTrue,
  locationOf,
  requiredAttribute,
  soapElements,
  WSDL_NAMESPACE,
} from '../document.js';
import type { SchemaTypes } from '../schema/schema-types.js';
import { UniqueNames } from '../unique-names.js';
import type { WireMessage } from './messages.js';
import { declarationOf, elementNameOf, readMessage } from './messages.js';
import { signatureOf, unlessDefault } from './signatures.js';

const SESSION_NAMESPACE = 'http://schemas.microsoft.com/ws/2005/12/wsdl/contract';
/** An operation is as much work as so many members. */
const OPERATION_COST = 10;

/** The WS-Addressing action of an `input`, `output` or `fault`, in whichever version's attribute. */
function actionOf(element: XmlElement): string | undefined {
  return element.attributes.find(
    ({ localName, namespace }) => localName === 'Action' && namespace.includes('addressing'),
  )?.value;
}

const inputNameOf = (operation: XmlElement): string | undefined =>
  operation.element('input', WSDL_NAMESPACE)?.attribute('name');

/** The descriptors in a parameter, a result or a fault. */
function typesIn(part: ParamType | Param | Fault | undefined): DataType[] {
  if (!part || part.kind === 'message') return [];
  if (part.kind === 'param' || part.kind === 'fault') return typesIn(part.type);
  if (part.kind !== 'messageContract') return [part];
  return [...Object.values(part.headers), ...Object.values(part.body)].map(({ type }) => type);
}

/** Makes the contract of one port type, as one binding lays it out. */
class ContractReader {
  readonly #types: SchemaTypes;
  readonly #notify: (notice: string) => void;
  readonly #portType: XmlElement;
  /** The binding's operations by name, and then by that of their input, in which overloads differ. */
  readonly #bound = new Map<string | undefined, Map<string | undefined, XmlElement[]>>();
  readonly #defaultStyle: string | undefined;
  readonly #name: QualifiedName;
  readonly #names = new UniqueNames();
  readonly #knownTypes = new Set<DataType>();
  /** What the operations hold directly. */
  readonly #roots = new Set<DataType>();

  constructor(
    types: SchemaTypes,
    portType: XmlElement,
    binding: XmlElement | undefined,
    notify: (notice: string) => void,
  ) {
    this.#types = types;
    this.#notify = notify;
    this.#portType = portType;
    this.#defaultStyle = soapElements(binding, 'binding')[0]?.attribute('style');
    const byName = groupBy(binding?.elements('operation', WSDL_NAMESPACE) ?? [], (bound) => bound.attribute('name'));
    for (const [name, namesakes] of byName) this.#bound.set(name, groupBy(namesakes, inputNameOf));
    this.#name = types.components.nameOf(portType);
  }

  read(): ServiceContract {
    const portType = this.#portType;
    const sides = { operations: new Map<string, AnyOperation>(), callbacks: new Map<string, AnyOperation>() };
    for (const abstract of portType.elements('operation', WSDL_NAMESPACE)) {
      const [first, second] = abstract
        .elements(undefined, WSDL_NAMESPACE)
        .filter(({ localName }) => localName === 'input' || localName === 'output');
      if (!first) throw invalidMetadata(abstract, 'An operation needs an input or an output.');
      const name = this.#names.take(requiredAttribute(abstract, 'name'));
      const key = isReservedOperationKey(name) ? this.#names.take(`${name}_`) : name;
      // An operation that starts with an output is one that the service calls.
      const side = first.localName === 'input' ? sides.operations : sides.callbacks;
      side.set(
        key,
        buildAt(abstract, () => this.#operationOf(abstract, key, name, first, second)),
      );
    }
    const sharesActions = Object.values(sides).some((side) => {
      const actions = [...side.values()].flatMap(({ options }) => options.action ?? []);
      return new Set(actions).size < actions.length;
    });
    const session = portType.attribute('usingSession', SESSION_NAMESPACE);
    // This also makes every descriptor that the contract needs, so that whatever is wrong shows now.
    const reachable = buildAt(portType, () => reachableTypes([...this.#roots, ...this.#knownTypes]));
    this.#types.expansion.charge(reachable.size / 20, portType);
    if (reachable.has(t.any)) {
      // A WSDL does not say which types an `object` may hold, so it may hold any that the WSDL has.
      for (const type of this.#types.namedTypesBeside(portType)) this.#knownTypes.add(type);
    }
    const contract = buildAt(portType, () =>
      serviceContract({
        name: this.#name.name,
        namespace: unlessDefault(this.#name.namespace, 'http://tempuri.org/'),
        description: documentationOf(portType),
        session: session === undefined ? undefined : isTrue(session) ? 'required' : 'notAllowed',
        dispatchBy: sharesActions ? 'body' : undefined,
        knownTypes: this.#knownTypes.size > 0 ? [...this.#knownTypes] : undefined,
        operations: Object.fromEntries(sides.operations),
        callbacks: Object.fromEntries(sides.callbacks),
      }),
    );
    const schemaStyle = this.#schemaStyleOf(contract.description);
    return schemaStyle ? serviceContract({ ...contract.options, schemaStyle }) : contract;
  }

  /** What makes a host publish schemas like these, where the descriptors alone would not. */
  #schemaStyleOf(contract: ContractDescription): ContractDescription['schemaStyle'] {
    const types = this.#types;
    const isXmlAnyway = serializerOf(contract) === 'xmlSerializer';
    if (!types.components.usesDataContracts(this.#portType)) return isXmlAnyway ? undefined : 'xmlSerializer';
    return (isXmlAnyway ? sendsDataContracts(contract) : types.departsFromDotNet) ? 'asDeclared' : undefined;
  }

  #operationOf(abstract: XmlElement, key: string, name: string, first: XmlElement, second?: XmlElement): AnyOperation {
    const types = this.#types;
    types.expansion.charge(OPERATION_COST, abstract);
    const namesakes = this.#bound.get(abstract.attribute('name'));
    const bound: XmlElement | undefined = (namesakes?.get(inputNameOf(abstract)) ??
      namesakes?.values().next().value)?.[0];
    const [soap] = soapElements(bound, 'operation');
    const isRpc = (soap?.attribute('style') ?? this.#defaultStyle) === 'rpc';
    const boundFor = (message: XmlElement): XmlElement | undefined => bound?.element(message.localName, WSDL_NAMESPACE);
    const isEncoded = soapElements(boundFor(first), 'body')[0]?.attribute('use') === 'encoded';
    if (isEncoded && !isRpc) throw invalidMetadata(bound!, 'The document/encoded style is not supported.');
    const read = (message: XmlElement, suffix: string): WireMessage => {
      const wrapperName = requiredAttribute(abstract, 'name') + suffix;
      return readMessage(types, { abstract: message, bound: boundFor(message), isRpc, wrapperName });
    };
    const signature = signatureOf({
      name,
      namespace: this.#name.namespace,
      rpcStyle: isEncoded ? 'rpcEncoded' : isRpc ? 'rpc' : undefined,
      usesDataContracts: types.components.usesDataContracts(abstract),
      request: read(first, ''),
      reply: second && read(second, 'Response'),
    });

    const action = defaultAction(this.#name, name);
    const faults = second ? this.#faultsOf(abstract, action) : [];
    for (const part of [...(signature.params ?? []), signature.returns, ...faults]) {
      for (const type of typesIn(part)) this.#roots.add(type);
    }
    const flag = (attribute: string, byDefault: boolean): boolean | undefined =>
      unlessDefault(isTrue(abstract.attribute(attribute, SESSION_NAMESPACE) ?? String(byDefault)), byDefault);
    return operation({
      name: unlessDefault(name, key),
      description: documentationOf(abstract),
      action: unlessDefault(actionOf(first) ?? soap?.attribute('soapAction') ?? '', action),
      replyAction: second && unlessDefault(actionOf(second) ?? '*', `${action}Response`),
      oneWay: unlessDefault(second === undefined, false),
      isInitiating: flag('isInitiating', true),
      isTerminating: flag('isTerminating', false),
      ...signature,
      faults: faults.length > 0 ? faults : undefined,
    });
  }

  #faultsOf(abstract: XmlElement, action: string): (DataType | Fault)[] {
    const types = this.#types;
    const faults = new Map<string, DataType | Fault>();
    for (const declared of abstract.elements('fault', WSDL_NAMESPACE)) {
      const part = types.components.follow('message', declared, 'message').element('part', WSDL_NAMESPACE);
      const detail = part?.attribute('element');
      // Such a fault still arrives, as an untyped one, so it is no reason to lose the whole service.
      if (!part || (detail && !types.components.find('element', types.components.reference(part, detail), part))) {
        this.#notify(
          `${locationOf(declared)}: Skipped the fault "${declared.attribute('name')}", whose detail is not defined.`,
        );
        continue;
      }
      const declaration = declarationOf(types, part);
      const element = elementNameOf(types, declaration);
      // The detail's own descriptor, with nothing around it, is what a user hands to `isFault`.
      const found = types.typeOf(declaration);
      const type = 'kind' in found ? found : types.define(found);
      for (const subtype of 'kind' in found ? [] : types.subtypesOf(found)) this.#knownTypes.add(types.define(subtype));

      const name = expandedName(element) === expandedName(rootElementOf(type)) ? undefined : element.name;
      const options = {
        name,
        namespace: name && unlessDefault(element.namespace, this.#name.namespace),
        action: unlessDefault(actionOf(declared), action + (name ?? defaultFaultName(type))),
        description: documentationOf(declared),
      };
      const isPlain = Object.values(options).every((value) => value === undefined);
      faults.set(`${options.action} ${expandedName(element)}`, isPlain ? type : fault(type, options));
    }
    return [...faults.values()];
  }
}

/** The contract of a port type. Without a binding, its operations are taken to be document/literal. */
export function contractOf(
  types: SchemaTypes,
  portType: XmlElement,
  binding: XmlElement | undefined,
  notify: (notice: string) => void,
): ServiceContract {
  return new ContractReader(types, portType, binding, notify).read();
}
