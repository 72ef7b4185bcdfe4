// The part of a WSDL that no address or binding changes: schemas, messages and the port type.
import type { QualifiedName } from '../../contract/data-type.js';
import type {
  ContractDescription,
  FaultDescription,
  MessageDescription,
  MessagePart,
  OperationDescription,
} from '../../contract/description.js';
import { reachableTypes, typesOf } from '../../contract/known-types.js';
import { encodeName, expandedName } from '../../contract/names.js';
import { CONNECTION_OPENED_ACTION } from '../../message/connection-opened.js';
import { addSerializationSchema, messageType } from './built-in-types.js';
import { withDotNetNulls } from './data-contracts.js';
import { bodyPartNamesOf, mimePartsOf } from './mime.js';
import { documentation, node, type Node } from './node.js';
import { SchemaSet } from './schema-set.js';
import { asSent, serializerOf } from './serializer-choice.js';
import { TypeExporter } from './type-exporter.js';
import { TypeNames } from './type-names.js';
import { occursOf } from './xml-types.js';

/** One message of an operation, by the direction that it has for the service. */
export interface ExportedMessage {
  readonly direction: 'input' | 'output';
  readonly description: MessageDescription;
  /** What the port type and the bindings call it, if it has a message contract. */
  readonly name: string | undefined;
  readonly message: QualifiedName;
  /** The names of the message's parts that are in the body, if others are not. */
  readonly bodyParts: string | undefined;
  readonly headers: readonly { readonly message: QualifiedName; readonly part: string }[];
}

/** An operation or a callback. Its request comes first. */
export interface ExportedOperation {
  readonly name: string;
  readonly description: OperationDescription;
  readonly isRpc: boolean;
  readonly messages: readonly ExportedMessage[];
  readonly faults: readonly (FaultDescription & { readonly message: QualifiedName })[];
}

/** `name`, or with the first number that makes it free. */
export function uniqueName(name: string, isFree: (name: string) => boolean): string {
  let unique = name;
  for (let number = 1; !isFree(unique); number++) unique = `${name}${number}`;
  return unique;
}

/** Gives each name out once. */
export function nameGiver(): (name: string) => string {
  const taken = new Set<string>();
  return (name) => {
    const unique = uniqueName(name, (each) => !taken.has(each));
    taken.add(unique);
    return unique;
  };
}

/** By this, an importer tells an rpc operation's result from its `out` parameters. */
function parameterOrderOf({ params, request, reply }: OperationDescription): string | undefined {
  if (request.messageContract || reply?.messageContract) return undefined;
  const parts = [...request.parts, ...(reply?.parts ?? [])];
  const names = params.flatMap(({ key }) => parts.find((part) => part.key === key)?.name ?? []);
  return names.join(' ') || undefined;
}

/** What the contracts of one service have in common. */
export class SharedDefinitions {
  readonly schemas = new SchemaSet();
  readonly typeNames = new TypeNames();
  /** By their expanded names. */
  readonly messages = new Map<string, Node>();
}

/** A contract in WSDL's terms. Making one throws if the contract cannot be described. */
export class ExportedContract implements QualifiedName {
  readonly name: string;
  readonly namespace: string;
  readonly schemas: SchemaSet;
  readonly operations: readonly ExportedOperation[];
  /** Its messages, and then its port type. */
  readonly definitions: readonly Node[];
  readonly #contract: ContractDescription;
  /** Those that no earlier contract has defined. */
  readonly #messages: Node[] = [];
  readonly #exporters = new Map<string, TypeExporter>();
  readonly #shared: SharedDefinitions;
  readonly #dialect: 'dataContract' | 'xmlSerializer';

  constructor(contract: ContractDescription, shared = new SharedDefinitions()) {
    this.schemas = shared.schemas;
    this.#shared = shared;
    this.name = contract.name;
    this.namespace = contract.namespace;
    this.#contract = contract;
    const types = [...reachableTypes(typesOf(contract))];
    this.#dialect = serializerOf(contract);
    // An operation that takes every action has no message to describe, nor has one that only the host calls.
    this.operations = [...contract.operations, ...contract.callbacks]
      .filter(({ request }) => request.action !== '*' && request.action !== CONNECTION_OPENED_ACTION)
      .map((operation) => this.#export(operation, contract.callbacks.includes(operation)));
    for (const exporter of this.#exporters.values()) exporter.finish();
    if (this.#dialect === 'dataContract' || types.some(({ kind }) => kind === 'dataContract')) {
      addSerializationSchema(this.schemas);
    }
    this.definitions = [...this.#messages, this.#portType()];
  }

  #exporter(style?: MessageDescription['style']): TypeExporter {
    const dialect = style === 'rpcEncoded' ? 'encoded' : this.#dialect;
    const exporter =
      this.#exporters.get(dialect) ?? new TypeExporter(this.schemas, this.#shared.typeNames, dialect, this.#contract);
    this.#exporters.set(dialect, exporter);
    return exporter;
  }

  #export(description: OperationDescription, isCallback: boolean): ExportedOperation {
    const { request, reply } = description;
    const isRpc = request.style?.startsWith('rpc') ?? false;
    // In the rpc style, the operation's name is all that tells the wrapper's.
    const name = (isRpc && request.wrapper?.name) || description.name;
    const stem = `${this.name}_${name}`;
    const messages = (reply ? [request, reply] : [request]).map((message, at): ExportedMessage => {
      const direction = (at === 0) === isCallback ? 'output' : 'input';
      const usualName = `${stem}_${direction === 'input' ? 'Input' : 'Output'}${isCallback ? 'Callback' : ''}Message`;
      const ownName = message.messageContract && encodeName(message.messageContract);
      const parts = this.#bodyParts(message, isRpc);
      const attached = isRpc ? [] : mimePartsOf(message).map((part) => this.#mimePart(part));
      const body = this.#addMessage(ownName ?? usualName, [...parts, ...attached]);
      const headers = this.#headers(message, body);
      const bodyParts = bodyPartNamesOf(message, parts);
      return { direction, description: message, name: ownName, message: body, bodyParts, headers };
    });
    const faultName = nameGiver();
    const faults = description.faults.map((fault) => {
      const part = node('wsdl:part', { name: 'detail', element: this.#faultElement(fault.detail) });
      const unique = faultName(fault.name);
      return { ...fault, name: unique, message: this.#addMessage(`${stem}_${unique}_FaultMessage`, [part]) };
    });
    return { name, description, isRpc, messages, faults };
  }

  #faultElement(detail: MessagePart): QualifiedName {
    const exporter = this.#exporter();
    const element = exporter.declare('element', detail);
    // It is often the contract's own element, which .NET always makes nillable.
    if (exporter.dialect === 'dataContract') element.attributes.nillable = true;
    return this.schemas.add(detail.namespace, element);
  }

  #bodyParts(message: MessageDescription, isRpc: boolean): Node[] {
    if (message.isUntyped) return [node('wsdl:part', { name: 'message', type: messageType(this.schemas) })];
    const exporter = this.#exporter(message.style);
    const { wrapper } = message;
    // In the rpc style, attachments keep their places among the parameters.
    const parts = message.parts
      .filter((part) => isRpc || !part.mimeType)
      .map((part) => withDotNetNulls(exporter, part));
    if (isRpc || !wrapper) {
      const partName = nameGiver();
      return parts.map((part) => {
        const isTyped = isRpc && part.namespace === '';
        const reference = isTyped ? { type: exporter.nameOf(part.type) } : { element: exporter.globalElement(part) };
        return node('wsdl:part', { name: partName(part.name), ...reference }, documentation(part.description));
      });
    }
    const elements = parts.map((part) => {
      const usual = { minOccurs: part.type.kind === 'stream' ? undefined : 0 };
      return exporter.particle(wrapper.namespace, part, this.#dialect === 'dataContract' ? usual : occursOf(part.type));
    });
    const content = node('xs:complexType', {}, node('xs:sequence', {}, elements));
    const element = this.schemas.add(wrapper.namespace, node('xs:element', { name: wrapper.name }, content));
    return [node('wsdl:part', { name: 'parameters', element })];
  }

  #mimePart({ name, type, description }: MessagePart): Node {
    return node('wsdl:part', { name, type: this.#exporter().nameOf(type) }, documentation(description));
  }

  #headers({ headers }: MessageDescription, body: QualifiedName): ExportedMessage['headers'] {
    if (headers.length === 0) return [];
    const partName = nameGiver();
    const exporter = this.#exporter();
    const parts = headers.map((header) =>
      node('wsdl:part', {
        name: partName(header.name),
        element: exporter.globalElement(withDotNetNulls(exporter, asSent(header))),
      }),
    );
    const message = this.#addMessage(`${body.name}_Headers`, parts);
    return parts.map(({ attributes }) => ({ message, part: attributes.name as string }));
  }

  /** Operations that share a message contract share its message. */
  #addMessage(wanted: string, parts: Node[]): QualifiedName {
    const { messages } = this.#shared;
    const keyOf = (name: string): string => expandedName({ name, namespace: this.namespace });
    const name = uniqueName(wanted, (each) => {
      const known = messages.get(keyOf(each));
      return !known || JSON.stringify(known.children) === JSON.stringify(parts);
    });
    if (!messages.has(keyOf(name))) {
      const message = node('wsdl:message', { name }, parts);
      messages.set(keyOf(name), message);
      this.#messages.push(message);
    }
    return { name, namespace: this.namespace };
  }

  #portType(): Node {
    const { session, description } = this.#contract;
    const operations = this.operations.map(({ name, description: operation, isRpc, messages, faults }) => {
      const inSession = { 'msc:isInitiating': operation.isInitiating, 'msc:isTerminating': operation.isTerminating };
      return node(
        'wsdl:operation',
        {
          ...(session === 'required' && inSession),
          name,
          parameterOrder: isRpc ? parameterOrderOf(operation) : undefined,
        },
        documentation(operation.description),
        messages.map(({ direction, description: { action }, name, message }) =>
          node(`wsdl:${direction}`, { 'wsaw:Action': action === '*' ? undefined : action, name, message }),
        ),
        faults.map(({ action, name, message, description }) =>
          node('wsdl:fault', { 'wsaw:Action': action, name, message }, documentation(description)),
        ),
      );
    });
    const usingSession = session === 'allowed' ? undefined : session === 'required';
    const attributes = { 'msc:usingSession': usingSession, name: this.name };
    return node('wsdl:portType', attributes, documentation(description), operations);
  }
}
