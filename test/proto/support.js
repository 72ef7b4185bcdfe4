import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { importProto } from 'channel-factory/wsdl';
import { onTestFinished } from 'vitest';
import { root } from '../../scripts/entry-points.js';

/** Writes files where they can import the package, and gives the path of the first. */
export function saved(files) {
  mkdirSync(join(root, 'coverage'), { recursive: true });
  const folder = mkdtempSync(join(root, 'coverage', 'proto-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return join(folder, Object.keys(files)[0]);
}

/** The exports of the module that an import generates, with its notices. */
export async function exportsOf(result) {
  return { ...(await import(saved({ 'types.ts': result.toTypeScript() }))), notices: result.notices };
}

/** The same for the text of a .proto file. */
export const typesOf = async (text) => exportsOf(await importProto(saved({ 'a.proto': text })));

export const ORDER_PROTO = `syntax = "proto3";
package shop;
import "google/protobuf/timestamp.proto";
// What a customer asked for.
message Order {
  message Line { string sku = 7; double price = 9; }
  enum Status { NEW = 0; LOST = 10; }
  int64 id = 2;
  repeated Line lines = 4;
  repeated uint32 sizes = 5;
  map<string, int32> stock = 6;
  Status status = 8;
  google.protobuf.Timestamp placed = 20;
  optional int32 discount = 21;
  bool is_paid = 300;
}
`;

export const ORDER_VALUE = {
  id: -5n,
  lines: [{ sku: 'tea', price: 0.5 }],
  sizes: [1, 300],
  stock: new Map([['tea', 3]]),
  status: 'LOST',
  placed: new Date(1709212455123),
  discount: 0,
  is_paid: false,
};
