import { invalidContract } from '../contract/checks.js';
import type { DataContract } from '../contract/data-type.js';
import type { ObjectType } from '../contract/inheritance.js';
import type { Compiler, Content } from './codec.js';
import { compileDataContract } from './data-contract.js';
import type { Owner } from './member-loop.js';
import { compileXmlType } from './schema/index.js';
import { Misfit } from './values/misfit.js';

/** The nearest of a type and its bases that has a class of the user's. */
function classBearerOf(type: ObjectType | undefined): DataContract | undefined {
  return type?.kind !== 'dataContract' ? undefined : type.class ? type : classBearerOf(type.base);
}

function hasOnlyGetter(prototype: object | null, key: string): boolean {
  if (!prototype) return false;
  const property = Object.getOwnPropertyDescriptor(prototype, key);
  return property ? 'get' in property && !property.set : hasOnlyGetter(Object.getPrototypeOf(prototype), key);
}

/** A class whose members are getters can be sent, so it is refused only when one is read. */
function instanceCreatorOf(type: ObjectType, bearer: DataContract): () => Owner {
  const create = bearer.create as () => Owner;
  const fixed = type.members.find(({ key }) => hasOnlyGetter(bearer.class!.prototype, key));
  if (!fixed) return create;
  return () => {
    const instance = create();
    if (Object.hasOwn(instance, fixed.key)) return instance;
    throw invalidContract(
      `dataContract "${type.name}" cannot be read, since its class has no setter for "${fixed.key}". Add one, or leave out "class" to read plain objects.`,
    );
  };
}

function plainCreator(): () => Owner {
  // Unlike `{}`, a constructor lets the engine keep all members inside the object. Its values are plain objects still.
  const Value = function () {} as unknown as new () => Owner;
  Value.prototype = Object.prototype;
  return () => new Value();
}

function creatorOf(type: ObjectType): () => Owner {
  const bearer = classBearerOf(type);
  const create = bearer ? instanceCreatorOf(type, bearer) : plainCreator();
  if (!type.base || type === bearer) return create;
  const tag = type.$type;
  return () => {
    const value = create();
    value.$type = tag;
    return value;
  };
}

/** The XML forms that descriptors bring with them, so that a program without such a descriptor need not load them. */
export const ownForms = new WeakMap<DataContract, typeof compileDataContract>();

function compileMembers(type: ObjectType, create: () => Owner, compiler: Compiler): Content {
  if (type.isAbstract) {
    const refuse = (fix: string) => (): never => {
      throw new Misfit(`${type.name} is abstract, so ${fix}`);
    };
    return { write: refuse('the value needs the $type of a subtype.'), read: refuse('the element needs an i:type.') };
  }
  if (type.kind === 'xmlType') return compileXmlType(type, create, compiler);
  return (ownForms.get(type) ?? compileDataContract)(type, create, compiler);
}

/** The XML form of a type with members. They are compiled on first use, which also ends recursion. */
export function objectContent(type: ObjectType, compiler: Compiler): Content {
  const create = creatorOf(type);
  const compile = (): Content => Object.assign(content, compileMembers(type, create, compiler));
  const content: Content = {
    create,
    write: (writer, value, scope) => compile().write(writer, value, scope),
    read: (reader, scope, into) => compile().read(reader, scope, into),
  };
  return content;
}
