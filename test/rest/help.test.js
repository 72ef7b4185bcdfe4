import { createRequire } from 'node:module';
import { Validator } from '@seriousme/openapi-schema-validator';
import { operation, param, serviceContract } from 'channel-factory';
import { openApi, webHttpBinding } from 'channel-factory/rest';
import { expect, test } from 'vitest';
import { knownTypes, types } from '../interop/serializer/contracts.js';
import { sampleOf } from '../interop/serializer/samples.js';
import { Shop, operations, serve } from './shop.js';

// The validator's own copy, since the one at the top of node_modules is ESLint's, which is too old.
const require = createRequire(import.meta.url);
const Ajv = createRequire(require.resolve('@seriousme/openapi-schema-validator'))('ajv/dist/2020.js');

const validate = (document) => new Validator().validate(structuredClone(document));

test('the OpenAPI document is valid, and has each route', async () => {
  const document = JSON.parse((await (await serve({ helpEnabled: true })).send('GET /openapi.json')).text);
  expect(await validate(document)).toEqual({ valid: true });
  expect(Object.keys(document.paths['/orders/{id}'])).toEqual(['get', 'put', 'delete']);
  expect(document.paths['/orders/{id}'].put.parameters).toMatchObject([{ name: 'id', in: 'path' }]);
  expect(Object.keys(document.paths['/orders'].post.responses)).toEqual(['201', '409', 'default']);
});

test('openApi gives the address and the security', async () => {
  const binding = webHttpBinding({ operations, security: { mode: 'transport', clientCredential: 'bearer' } });
  const document = openApi(Shop, binding, { address: 'https://localhost/shop/', version: '2' });
  expect(await validate(document)).toEqual({ valid: true });
  expect(document).toMatchObject({
    info: { version: '2' },
    servers: [{ url: 'https://localhost/shop' }],
    components: { securitySchemes: { caller: { type: 'http', scheme: 'bearer' } } },
  });
});

test.each(['wcf', 'plain'])('the schemas accept the %s JSON that is sent, and not the other', async (json) => {
  const carried = Object.entries(types).filter(([name]) => !/^(Person|Report|Data\.)/.test(name));
  const echoes = carried.map(([, type], at) => [
    `echo${at}`,
    operation({ params: [param('value', type)], returns: type }),
  ]);
  const contract = serviceContract({ name: 'IEcho', knownTypes, operations: Object.fromEntries(echoes) });
  const bindingOf = (form) => webHttpBinding({ json: form, bodyStyle: 'wrapped' });
  const document = openApi(contract, bindingOf(json));
  expect(await validate(document)).toEqual({ valid: true });

  const ajv = new Ajv({
    strict: false,
    inlineRefs: false,
    code: { optimize: false },
    validateFormats: false,
  }).addSchema(document, 'api');
  const settings = { contract: contract.description, side: 'client', maxDepth: 256 };
  const [own, other] = [json, json === 'wcf' ? 'plain' : 'wcf'].map((form) =>
    bindingOf(form).encoding.createEncoder(settings),
  );
  for (const [at, [name, type]] of carried.entries()) {
    const fits = ajv.getSchema(`api#/paths/~1echo${at}/post/requestBody/content/application~1json/schema`);
    for (let seed = 1; seed <= 30; seed++) {
      const description = contract.description.operations[at].request;
      const values = [sampleOf(type, seed, description.settings.knownTypes)];
      const sent = (encoder) =>
        JSON.parse(Buffer.from(encoder.encode({ headers: [], body: { kind: 'values', description, values } }).body));
      expect(fits(sent(own)) || fits.errors, `${name}, seed ${seed}`).toBe(true);
      if (values[0] && /^(Primitives|Sparse|Ordered|Handling)$/.test(name)) expect(fits(sent(other))).toBe(false);
    }
  }
});

test('the help page shows routes and examples, with descriptions as text', async () => {
  const { text, headers } = await (await serve({ helpEnabled: true })).send('GET /help');
  expect(headers['content-security-policy']).toContain("default-src 'none'");
  expect(text.replaceAll('<wbr>', '')).toContain('/search/{word}/{page=1}?status={status}&amp;q={q}');
  expect(text).toContain('&quot;Placed&quot;: &quot;\\/Date(1709212455000)\\/&quot;');
  expect(text).toContain('What a &lt;customer&gt; has asked for.');
});
