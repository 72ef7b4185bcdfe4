import { unwrap } from '../../src/contract/data-type.js';
import { expandedName } from '../../src/contract/names.js';

/**
 * All that a contract says about its messages, and its descriptions, as plain data. It leaves out what only the
 * program sees: keys, classes and validators.
 */
export function wireFormOf({ description: contract }) {
  const types = {};
  const isEncoded = contract.operations.some(({ request }) => request.style === 'rpcEncoded');
  const pick = (object, keys) => Object.fromEntries(keys.split(' ').map((key) => [key, object[key]]));

  function typeOf(wrapped, ignoresNull) {
    const { type, nullable } = unwrap(wrapped);
    const name = type.kind === 'list' ? `list of ${typeOf(type.item)}` : expandedName(type);
    if (!(name in types) && ['dataContract', 'xmlType', 'enum', 'array', 'dictionary'].includes(type.kind)) {
      types[name] = {};
      types[name] = {
        ...pick(type, 'kind description flags isAbstract isReference isRestriction isValueType keyName valueName'),
        itemName: isEncoded ? undefined : type.itemName,
        base: type.base && typeOf(type.base),
        item: type.item && typeOf(type.item),
        entry: type.key && [typeOf(type.key, true), typeOf(type.value)],
        members: type.kind === 'enum' ? type.members.map(({ name, value }) => [name, value]) : membersOf(type),
      };
    }
    // Lists of one name are one type, which allows the nulls that any of them does.
    if (type.kind === 'array' && unwrap(type.item).nullable) types[name].item = typeOf(type.item);
    // SOAP encoding lets any value be nil.
    return name + (nullable && !ignoresNull && !isEncoded ? '?' : '');
  }

  const partOf = (part, ignoresNull) => ({
    ...pick(part, 'name namespace description role repeated optional emitDefaultValue'),
    // An imported parameter says that it is not required, where one that was written by hand says nothing.
    isRequired: part.isRequired ?? false,
    type: part.type && typeOf(part.type, ignoresNull === true),
    mayBeAbsent: (part.role || 'emitDefaultValue' in part) && part.type && unwrap(part.type).optional,
    alternatives: part.alternatives?.map(partOf),
  });
  // Only elements have an order.
  const rank = ({ role }) => ['attribute', 'anyAttributes', 'text'].indexOf(role);
  const membersOf = ({ ownMembers }) => ownMembers?.toSorted((a, b) => rank(a) - rank(b)).map(partOf);
  const messageOf = (message) =>
    message && {
      ...pick(message, 'action wrapper isUntyped'),
      // A WSDL cannot say which rpc parts may be null, so all come back nullable.
      parts: message.parts.map((part) => partOf(part, message.style === 'rpc')),
      headers: message.headers.map(partOf),
    };
  const operationOf = (operation) => ({
    ...pick(operation, 'name description isInitiating isTerminating'),
    request: messageOf(operation.request),
    reply: messageOf(operation.reply),
    faults: operation.faults.map((fault) => ({ ...fault, detail: partOf(fault.detail, true) })),
  });

  for (const type of contract.settings.knownTypes) typeOf(type);
  return {
    ...pick(contract, 'name namespace description session'),
    operations: contract.operations.map(operationOf),
    callbacks: contract.callbacks.map(operationOf),
    isEncoded,
    types,
  };
}
