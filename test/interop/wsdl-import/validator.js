import { unwrap } from '../../../src/contract/data-type.js';
import { buildDotnet } from '../support/csharp.js';

function jobsOf({ operation, kind, xml }) {
  const message = kind === 'request' ? operation.request : operation.reply;
  if (message.style === 'rpcEncoded' || (message.isUntyped && kind !== 'fault')) return [];
  const parts =
    kind === 'fault' ? operation.faults.map(({ detail }) => detail) : [...message.parts, ...message.headers];
  const types = parts.map(({ name, namespace, type: wrapped }) => {
    const { type } = unwrap(wrapped);
    return [namespace ? `{${namespace}}${name}` : name, { name: type.name, namespace: type.namespace }];
  });
  return [
    { label: `${operation.name} ${kind}`, xml, isRpc: message.style === 'rpc', types: Object.fromEntries(types) },
  ];
}

/**
 * Builds .NET's schema validator. It takes sets of `{ name, files, messages }`, where the messages are those of
 * `roundTrip`, checks the literal ones against the schemas in the files, and gives `{ validated, problems }`.
 */
export async function buildValidator() {
  const program = await buildDotnet(new URL('.', import.meta.url));
  return async (sets) => {
    const input = JSON.stringify(sets.map((set) => ({ ...set, messages: set.messages.flatMap(jobsOf) })));
    return JSON.parse(await program.run([], { input }));
  };
}
