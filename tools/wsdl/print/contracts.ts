import { hasKind } from '../../../src/contract/checks.js';
import type { DataType } from '../../../src/contract/data-type.js';
import type { OperationDescription } from '../../../src/contract/description.js';
import type { BodyMember, Header, MessageContract } from '../../../src/contract/message-contract.js';
import type { AnyOperation, Param, ParamType } from '../../../src/contract/operation.js';
import type { Operations, ServiceContract } from '../../../src/contract/service-contract.js';
import type { Code, Item } from './code.js';
import { braces, brackets, literal, onlyInTypeScript, properties, propertyName, quote } from './code.js';
import type { Expressions } from './expressions.js';
import type { Identifiers } from './identifiers.js';
import { parameterNames } from './identifiers.js';
import { libraryType, type Export } from './languages.js';
import { block, interfaceOf, MAX_PAIRWISE_TYPES } from './types.js';

/** Options as source text. A description is left out, since it becomes a doc comment. */
function settingsOf(options: object): Record<string, Code | undefined> {
  const entries = Object.entries(options).filter(([key]) => key !== 'description');
  return Object.fromEntries(entries.map(([key, value]) => [key, literal(value)]));
}

function optionsOf(options: object): Code | undefined {
  const items = properties(settingsOf(options));
  return items.length > 0 ? braces(items) : undefined;
}

/** Prints service contracts, each after the message contracts that it needs. */
export class ContractPrinter {
  readonly #out: Expressions;
  readonly #names: Identifiers;
  readonly #messageNames = new Map<MessageContract, string>();

  constructor(out: Expressions, names: Identifiers) {
    this.#out = out;
    this.#names = names;
  }

  /** `contract` as `name`, after the exports that it needs. */
  print(contract: ServiceContract, name: string): Export[] {
    const { description } = contract;
    const { operations = {}, callbacks = {}, knownTypes, ...settings } = contract.options;
    const exports = [...description.operations, ...description.callbacks]
      .flatMap(({ params, result }) => [...params, result])
      .flatMap((each) => (each?.type.kind === 'messageContract' ? [this.#messageContract(each.type)] : []));

    const callbacksName = description.callbacks.length > 0 ? this.#names.take(`${name}Callback`) : undefined;
    const methodsOf = (side: readonly OperationDescription[]): Item[] => side.map((each) => this.#method(each));
    if (callbacksName) {
      exports.push({
        name: callbacksName,
        type: interfaceOf(callbacksName, methodsOf(description.callbacks), undefined),
      });
    }
    const options = properties({
      ...settingsOf(settings),
      knownTypes: knownTypes && this.#knownTypes(knownTypes),
      operations: this.#operations(operations),
      callbacks: callbacksName && this.#operations(callbacks),
    });
    // Both are spelt out, so that the compiler can write the contract's declaration with the module's own names.
    const methods = `${name}, ${callbacksName ?? this.#out.use('NoMethods')}`;
    const define = [this.#out.use('serviceContract'), onlyInTypeScript(`<${methods}>`)];
    exports.push({
      name,
      type: interfaceOf(name, methodsOf(description.operations), description.description),
      value: {
        code: [define, '(', braces(options, { alwaysBreaks: true }), ')'],
        type: libraryType('ServiceContract', methods),
        isInferred: true,
      },
    });
    return exports;
  }

  /** The compiler compares each item of an array with each other, and gives up at a thousand. Not so in a tuple. */
  #knownTypes(types: readonly DataType[]): Code {
    const list = brackets(types.map((type) => this.#out.descriptor(type)));
    return types.length > MAX_PAIRWISE_TYPES ? [list, onlyInTypeScript(' as const')] : list;
  }

  #messageContract(contract: MessageContract): Export {
    const out = this.#out;
    const { kind: _, headers, body, ...settings } = contract;
    const name = this.#names.take(contract.name);
    this.#messageNames.set(contract, name);
    const members = (parts: Readonly<Record<string, Header | BodyMember>>): Code | undefined => {
      const entries = Object.entries(parts).map(([key, { kind, type, options }]) => {
        const given = optionsOf(options);
        return [key, given ? out.call(kind, out.descriptor(type), given) : out.descriptor(type)] as const;
      });
      return entries.length > 0 ? block(entries) : undefined;
    };
    const items = Object.entries({ ...headers, ...body }).map(([key, { type, options }]) =>
      out.property(key, type, options.description),
    );
    const options = properties({ ...settingsOf(settings), headers: members(headers), body: members(body) });
    return {
      name,
      type: interfaceOf(name, items, contract.description),
      value: {
        code: out.call('messageContract', braces(options, { alwaysBreaks: true })),
        type: `${out.use('MessageContract')}<${name}>`,
      },
    };
  }

  #type(type: ParamType): string {
    if (type.kind === 'message') return this.#out.use('Message');
    return type.kind === 'messageContract' ? this.#messageNames.get(type)! : this.#out.valueType(type);
  }

  #descriptor(type: ParamType): Code {
    if (type.kind === 'message') return this.#out.use('t.message');
    return type.kind === 'messageContract' ? this.#messageNames.get(type)! : this.#out.valueDescriptor(type);
  }

  #method({ key, params, result, description, faults }: OperationDescription): Item {
    const inputs = params.filter(({ direction }) => direction !== 'out');
    const outputs = params.filter(({ direction }) => direction !== 'in');
    const names = parameterNames(inputs.map((input) => input.key));
    const resultType = result && this.#type(result.type);
    const outputTypes = Object.fromEntries(outputs.map((output) => [output.key, this.#type(output.type)]));
    const returns =
      outputs.length > 0
        ? braces(properties({ result: resultType, ...outputTypes }), { separator: ';' })
        : (resultType ?? 'void');
    const notes = [
      description,
      ...inputs.map(({ options }, at) => options.description && `@param ${names[at]} ${options.description}`),
      result?.options.description && `@returns ${result.options.description}`,
      ...faults.map((fault) => fault.description && `@throws ${fault.detail.name}: ${fault.description}`),
    ];
    const list = inputs.map(({ type }, at) => `${names[at]}: ${this.#type(type)}`);
    return {
      code: [propertyName(key), brackets(list, '(', ')'), ': ', returns],
      comment: notes.filter(Boolean).join('\n'),
    };
  }

  #param({ key, type, options }: Param): Code {
    return this.#out.call('param', quote(key), this.#descriptor(type), optionsOf(options));
  }

  #operations(operations: Operations): Code {
    return block(Object.entries(operations).map(([key, each]) => [key, this.#operation(each as AnyOperation)]));
  }

  #operation({ options }: AnyOperation): Code {
    const out = this.#out;
    const { params, returns, faults, ...settings } = options;
    const declaredFaults = faults?.map((each) => {
      if (!hasKind(each, 'fault')) return out.descriptor(each);
      const given = optionsOf(each.options);
      return given ? out.call('fault', out.descriptor(each.type), given) : out.descriptor(each.type);
    });
    const items = properties({
      ...settingsOf(settings),
      params: params && brackets(params.map((each) => this.#param(each))),
      returns: returns && (hasKind(returns, 'param') ? this.#param(returns) : this.#descriptor(returns)),
      faults: declaredFaults && brackets(declaredFaults),
    });
    return out.call('operation', items.length > 0 ? braces(items) : undefined);
  }
}
