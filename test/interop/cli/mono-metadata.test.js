import { expect, onTestFinished, test } from 'vitest';
import { json } from '../../cli/support.js';
import { buildMono } from '../support/csharp.js';

test.each([
  ['wsdl', '', 'basicHttpBinding()'],
  ['mex-http', '/mex', 'basicHttpBinding()'],
  ['mex-tcp', '/mex', "netTcpBinding({ security: 'none' })"],
])("the command describes and calls a service from Mono's %s", async (way, suffix, binding) => {
  const mono = await buildMono(new URL('./mono-metadata/', import.meta.url));
  const host = await mono.start([way]);
  onTestFinished(() => host.stop());
  const source = host.ready + suffix;

  const { contracts, endpoints } = await json(['describe', source, '--json']);
  expect(contracts).toMatchObject([
    { name: 'IShapes', namespace: 'urn:shapes', operations: [{ name: 'Scale', action: 'urn:shapes/IShapes/Scale' }] },
  ]);
  expect(endpoints).toMatchObject([{ binding }]);
  const args = JSON.stringify({ box: { Width: 2, Height: 3 }, factor: 2 });
  expect(await json(['call', endpoints[0].address, 'Scale', args, '--wsdl', source])).toEqual({ Width: 4, Height: 6 });
});
