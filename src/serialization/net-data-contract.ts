// NetDataContractSerializer names a value's C# class in `z:Type`, where DataContractSerializer has `i:type`.
import type { CoreType } from '../contract/data-type.js';
import { DATA_CONTRACT_NAMESPACE, SERIALIZATION_NAMESPACE } from '../contract/names.js';
import { Pause, quote, rethrowAs } from '../xml/index.js';
import type { KnownTypes } from './values/known-types.js';
import { Misfit } from './values/misfit.js';

/** `z:Type`. */
export const CLR_TYPE = { localName: 'Type', namespace: SERIALIZATION_NAMESPACE };

const NOTE = ' The peer uses NetDataContractSerializer, of which only data contracts, arrays and primitives are read.';

/** The contract of a C# class, such as `Shop.Card`, where `declared` is expected. */
export function typeOfClass(clrName: string, declared: CoreType, known: KnownTypes): CoreType {
  // A generic class is followed by its arguments, and a nested one stands after a plus sign.
  const [path = '', typeArguments] = clrName.split('`', 2);
  const dot = path.lastIndexOf('.');
  const name = path.slice(dot + 1).replaceAll('+', '.');
  const namespace = DATA_CONTRACT_NAMESPACE + path.slice(0, Math.max(dot, 0));
  const isDeclared = typeArguments ? declared.name.startsWith(`${name}Of`) : declared.name === name;
  const type =
    known.find({ name, namespace }, declared) ?? (isDeclared ? declared : known.subtypeCalled(name, declared));
  if (type) return type;
  throw new Misfit(`its class ${quote(clrName)} has the name of no known type. A resolver can choose one.${NOTE}`);
}

/** Adds to a misfit that the peer's serializer may be the cause: it sends the private fields of a list or dictionary. */
export function noteSerializer(thrown: unknown): unknown {
  if (thrown instanceof Pause) return rethrowAs(thrown, noteSerializer);
  if (thrown instanceof Misfit && !thrown.message.endsWith(NOTE)) thrown.message += NOTE;
  return thrown;
}
