import { execFileSync } from 'node:child_process';
import { dataContract, t } from 'channel-factory';
import { expect, test } from 'vitest';
import { documentOf } from './support.js';

test('a key or name that looks like code is only data', () => {
  const key = '"]; throw 1; //\n`${0}`';
  const type = dataContract({ name: key, namespace: key, members: { [key]: t.int } });
  expect(documentOf(type).echo({ [key]: 1 })).toStrictEqual({ [key]: 1 });
});

test('data contracts are read where code cannot be made from text', () => {
  const program = `
    import { ChannelFactory, ServiceHost, dataContract, operation, param, serviceContract, t } from 'channel-factory';
    import { memoryBinding } from 'channel-factory/memory';
    const Item = dataContract({ name: 'Item', members: { a: t.any, b: t.optional(t.int), c: t.nullable(t.string) } });
    const echo = operation({ params: [param('items', t.array(Item))], returns: t.array(Item) });
    const Echo = serviceContract({ name: 'Echo', operations: { echo } });
    const host = new ServiceHost(Echo, { echo: (items) => items });
    const { address } = host.addEndpoint(memoryBinding(), 'memory://echo');
    await host.open();
    const channel = ChannelFactory.createChannel(Echo, memoryBinding(), address);
    console.log(JSON.stringify(await channel.echo([{ a: 1, b: 2, c: 'x' }, { a: 'y', c: null }])));
    await host.close();`;
  const flags = ['--disallow-code-generation-from-strings', '--input-type=module'];
  const printed = execFileSync(process.execPath, [...flags, '-e', program], {
    cwd: new URL('../../', import.meta.url),
  });
  expect(JSON.parse(printed)).toStrictEqual([
    { a: 1, b: 2, c: 'x' },
    { a: 'y', c: null },
  ]);
});
