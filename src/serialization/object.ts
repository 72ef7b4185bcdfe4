import type { ObjectType } from '../contract/inheritance.js';
import type { Compiler, Content } from './codec.js';
import { compileDataContract } from './data-contract.js';
import type { Owner } from './member-loop.js';
import { compileXmlType } from './schema/xml-type.js';
import { Misfit } from './values/misfit.js';

function creatorOf(type: ObjectType): () => Owner {
  if ('create' in type && type.create) return type.create as () => Owner;
  // Unlike `{}`, a constructor lets the engine keep all members inside the object. Its values are plain objects still.
  const Value = function () {} as unknown as new () => Owner;
  Value.prototype = Object.prototype;
  if (!type.base) return () => new Value();
  const tag = type.$type;
  return () => {
    const value = new Value();
    value.$type = tag;
    return value;
  };
}

function compileMembers(type: ObjectType, create: () => Owner, compiler: Compiler): Content {
  if (type.isAbstract) {
    const refuse = (fix: string) => (): never => {
      throw new Misfit(`${type.name} is abstract, so ${fix}`);
    };
    return { write: refuse('the value needs the $type of a subtype.'), read: refuse('the element needs an i:type.') };
  }
  return type.kind === 'xmlType' ? compileXmlType(type, create, compiler) : compileDataContract(type, create, compiler);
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
