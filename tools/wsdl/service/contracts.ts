import { isReservedOperationKey } from '../../../src/contract/checks.js';
import type { DataType, QualifiedName } from '../../../src/contract/data-type.js';
import { defaultAction, defaultFaultName, describeOperation } from '../../../src/contract/describe-operation.js';
import { reachableTypes, serializerSettings } from '../../../src/contract/known-types.js';
import { expandedName, rootElementOf } from '../../../src/contract/names.js';
import type { AnyOperation, Fault, Param, ParamType } from '../../../src/contract/operation.js';
import { fault, operation } from '../../../src/contract/operation.js';
import type { ServiceContract } from '../../../src/contract/service-contract.js';
import { serviceContract } from '../../../src/contract/service-contract.js';
import { t } from '../../../src/contract/t.js';
import type { ContractDescription } from '../../../src/contract/description.js';
import { originalSchemasOf } from '../../../src/metadata/wsdl/original-schemas.js';
import { sendsDataContracts, serializerOf } from '../../../src/metadata/wsdl/serializer-choice.js';
import { groupBy } from '../../../src/group-by.js';
import type { XmlElement } from '../../../src/xml/index.js';
import {
  buildAt,
  documentationOf,
  invalidMetadata,
  isTrue,
  requiredAttribute,
  soapElements,
  WSDL_NAMESPACE,
} from '../document.js';
import { originalsIn } from '../schema/originals.js';
import type { SchemaTypes } from '../schema/schema-types.js';
import { UniqueNames } from '../unique-names.js';
import type { MessageUse } from './messages.js';
import { declarationOf, elementNameOf, readMessage, readReply } from './messages.js';
import { envelopeBindingOf } from './mime.js';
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
  readonly #portType: XmlElement;
  /** The binding's operations by name, and then by that of their input, in which overloads differ. */
  readonly #bound = new Map<string | undefined, Map<string | undefined, XmlElement[]>>();
  readonly #defaultStyle: string | undefined;
  readonly #name: QualifiedName;
  readonly #names = new UniqueNames();
  readonly #knownTypes = new Set<DataType>();
  /** What the operations hold directly. */
  readonly #roots = new Set<DataType>();

  constructor(types: SchemaTypes, portType: XmlElement, binding: XmlElement | undefined) {
    this.#types = types;
    this.#portType = portType;
    this.#defaultStyle = soapElements(binding, 'binding')[0]?.attribute('style');
    const byName = groupBy(binding?.elements('operation', WSDL_NAMESPACE) ?? [], (bound) => bound.attribute('name'));
    for (const [name, namesakes] of byName) this.#bound.set(name, groupBy(namesakes, inputNameOf));
    this.#name = types.components.nameOf(portType);
  }

  read(): ServiceContract | undefined {
    const portType = this.#portType;
    const sides = { operations: new Map<string, AnyOperation>(), callbacks: new Map<string, AnyOperation>() };
    for (const abstract of portType.elements('operation', WSDL_NAMESPACE)) {
      this.#types.findings.unlessFlawed('operation', abstract, () => {
        const [first, second] = abstract
          .elements(undefined, WSDL_NAMESPACE)
          .filter(({ localName }) => localName === 'input' || localName === 'output');
        if (!first) throw invalidMetadata(abstract, 'An operation needs an input or an output.');
        const name = this.#names.take(requiredAttribute(abstract, 'name'));
        const key = isReservedOperationKey(name) ? this.#names.take(`${name}_`) : name;
        const made = buildAt(abstract, () => this.#operationOf(abstract, key, name, first, second));
        buildAt(abstract, () => this.#check(key, made));
        // An operation that starts with an output is one that the service calls.
        (first.localName === 'input' ? sides.operations : sides.callbacks).set(key, made);
      });
    }
    if (sides.operations.size + sides.callbacks.size === 0) return undefined;
    const sharesActions = Object.values(sides).some((side) => {
      const actions = [...side.values()].flatMap(({ options }) => options.action ?? []);
      return new Set(actions).size < actions.length;
    });
    const session = portType.attribute('usingSession', SESSION_NAMESPACE);
    const reachable = reachableTypes([...this.#roots, ...this.#knownTypes]);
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

  /** Throws what the contract would throw for this operation, where it would cost all the others too. */
  #check(key: string, { options }: AnyOperation): void {
    describeOperation({ key, isOverload: false, declaredBy: this.#name, options }, serializerSettings([]));
  }

  /** Overloads whose inputs have no names to tell them apart are bound in their order. */
  #boundFor(abstract: XmlElement): XmlElement | undefined {
    const byInput = this.#bound.get(abstract.attribute('name'));
    const candidates = byInput?.get(inputNameOf(abstract)) ?? byInput?.values().next().value ?? [];
    return candidates.length > 1 ? candidates.shift() : candidates[0];
  }

  /** Encoding applies only to parts that name a type, so where all name elements, `use="encoded"` is a slip. */
  #takeAsLiteral(bound: XmlElement, messages: readonly XmlElement[]): void {
    const { components } = this.#types;
    const parts = messages.flatMap((each) =>
      components.follow('message', each, 'message').elements('part', WSDL_NAMESPACE),
    );
    if (!parts.every((part) => part.attribute('element')))
      throw invalidMetadata(bound, 'The document/encoded style is not supported.');
    components.mend(bound, 'Took use="encoded" for "literal", since the parts of this document are elements.');
  }

  #operationOf(abstract: XmlElement, key: string, name: string, first: XmlElement, second?: XmlElement): AnyOperation {
    const types = this.#types;
    types.expansion.charge(OPERATION_COST, abstract);
    const bound = this.#boundFor(abstract);
    const [soap] = soapElements(bound, 'operation');
    const isRpc = (soap?.attribute('style') ?? this.#defaultStyle) === 'rpc';
    const boundFor = (message: XmlElement): XmlElement | undefined => bound?.element(message.localName, WSDL_NAMESPACE);
    const isEncoded = soapElements(envelopeBindingOf(boundFor(first)), 'body')[0]?.attribute('use') === 'encoded';
    if (isEncoded && !isRpc) this.#takeAsLiteral(bound!, second ? [first, second] : [first]);
    const useOf = (message: XmlElement, suffix: string): MessageUse => {
      const wrapperName = requiredAttribute(abstract, 'name') + suffix;
      return { abstract: message, bound: boundFor(message), isRpc, wrapperName };
    };
    const signature = signatureOf({
      name,
      namespace: this.#name.namespace,
      rpcStyle: isRpc ? (isEncoded ? 'rpcEncoded' : 'rpc') : undefined,
      usesDataContracts: types.components.usesDataContracts(abstract),
      request: readMessage(types, useOf(first, '')),
      reply: second && readReply(types, useOf(second, 'Response')),
    });

    const action = defaultAction(this.#name, name);
    const held = [...(signature.params ?? []), signature.returns].flatMap(typesIn);
    types.check.require(held);
    const faults = second ? this.#faultsOf(abstract, action) : [];
    for (const type of [...held, ...faults.flatMap(typesIn)]) this.#roots.add(type);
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
    // A flawed fault still arrives, as an untyped one, so it is no reason to lose the operation.
    const faults = abstract
      .elements('fault', WSDL_NAMESPACE)
      .map((declared) => this.#types.findings.unlessFlawed('fault', declared, () => this.#faultOf(declared, action)));
    return [...new Map(faults.filter((entry) => entry !== undefined)).values()];
  }

  /** A fault, after what tells it from the others on the wire. */
  #faultOf(declared: XmlElement, action: string): [identity: string, fault: DataType | Fault] {
    const types = this.#types;
    const message = types.components.follow('message', declared, 'message');
    const part = message.element('part', WSDL_NAMESPACE);
    if (!part) throw invalidMetadata(message, 'Its message has no part.');
    const declaration = declarationOf(types, part);
    const element = elementNameOf(types, declaration);
    // The detail's own descriptor, with nothing around it, is what a user hands to `isFault`.
    const found = types.typeOf(declaration);
    const type = 'kind' in found ? found : types.define(found);
    const subtypes = 'kind' in found ? [] : types.offeredSubtypesOf(found).map((subtype) => types.define(subtype));
    types.check.require([type, ...subtypes]);
    for (const subtype of subtypes) this.#knownTypes.add(subtype);

    const name = expandedName(element) === expandedName(rootElementOf(type)) ? undefined : element.name;
    const options = {
      name,
      namespace: name && unlessDefault(element.namespace, this.#name.namespace),
      action: unlessDefault(actionOf(declared), action + (name ?? defaultFaultName(type))),
      description: documentationOf(declared),
    };
    const isPlain = Object.values(options).every((value) => value === undefined);
    return [`${options.action} ${expandedName(element)}`, isPlain ? type : fault(type, options)];
  }
}

/** The contract of a port type. Without a binding, its operations are taken to be document/literal. Nothing, if all are flawed. */
export function contractOf(
  types: SchemaTypes,
  portType: XmlElement,
  binding: XmlElement | undefined,
): ServiceContract | undefined {
  const contract = new ContractReader(types, portType, binding).read();
  if (contract) originalSchemasOf.set(contract.description, originalsIn(types.components.documentsOf(portType)));
  return contract;
}
