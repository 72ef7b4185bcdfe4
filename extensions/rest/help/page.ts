// The help page and the OpenAPI document of an endpoint.
import {
  badges,
  ContractView,
  doc,
  html,
  once,
  pagePacket,
  sampleValue,
  textPacket,
  type Fragment,
} from '../../../src/extension-surface.js';
import type { BindingSecurity, Packet } from '../../../src/index.js';
import { textOf, type Body } from '../body.js';
import type { PageName, RestOperationTable } from '../operation-table.js';
import type { RestOperation } from '../operation.js';
import { describeApi } from './openapi.js';

const LIMITS = { maxDepth: 64, maxMessageBytes: Infinity };

/** Each page is made when it is first asked for. */
export function helpPages(table: RestOperationTable, security: BindingSecurity): Record<PageName, () => Packet> {
  const openApi = (): string => JSON.stringify(describeApi(table, security, {}), null, 2);
  return { help: once(() => helpPage(table)), 'openapi.json': once(() => textPacket('application/json', openApi())) };
}

function helpPage({ contract, routes }: RestOperationTable): Packet {
  const view = new ContractView({ ...contract, operations: routes.map(({ operation }) => operation) });
  const links = (title: string, prefix: string, names: readonly string[]): Fragment =>
    names.length > 0 && [
      html`<h2>${title}</h2>`,
      names.map((name, at) => html`<a href="#${prefix}-${at}">${name}</a>`),
    ];
  return pagePacket({
    title: contract.name,
    navigation: [
      links(
        'Operations',
        'operation',
        routes.map(({ operation }) => operation.name),
      ),
      links(
        'Types',
        'type',
        view.types.map(({ name }) => name),
      ),
    ],
    main: html`<h1>${contract.name}</h1>
      ${doc(contract.description)}
      <p class="muted">
        Paths are relative to this endpoint. Tools can read <a href="openapi.json">its OpenAPI document</a>.
      </p>
      <h2>Operations</h2>
      ${routes.map((route, at) => operationCard(route, `operation-${at}`))}
      ${view.types.length > 0 && html`<h2>Types</h2>`} ${view.types.map((type, at) => view.type(type, `type-${at}`))}`,
  });
}

function operationCard(route: RestOperation, id: string): Fragment {
  const { operation, method, template, variables, cache, status } = route;
  const row = (name: Fragment, type: string, remark: string | undefined): Fragment =>
    html`<tr>
      <th scope="row" class="mono">${name}</th>
      <td class="mono">${type}</td>
      <td class="muted">${remark}</td>
    </tr>`;
  const table = (title: string, rows: Fragment[]): Fragment =>
    rows.length > 0 &&
    html`<h4>${title}</h4>
      <table>
        ${rows}
      </table>`;
  const inUri = variables.map(({ type, description }, at) => row(template.names[at], type.name, description));
  const faults = operation.faults.map((fault) =>
    row(route.faultStatuses.get(fault) ?? '400 by default', fault.detail.name, fault.description),
  );
  return html`<section class="card" id="${id}" aria-label="${operation.name}">
    <div class="row">
      ${badges(method)}
      <h3><code>/${template.text.replace(/^\//, '')}</code></h3>
      <span class="muted">${operation.name}</span>
      ${badges(!operation.reply && 'one-way', cache !== undefined && `cached for ${cache.maxAgeSeconds} s`)}
    </div>
    ${doc(operation.description)} ${table('In the URI', inUri)} ${bodyExample('Request', route.request, route)}
    ${bodyExample(`Response ${status}`, route.reply, route) || html`<h4>Response ${status}, no body</h4>`}
    ${table('Faults', faults)}
  </section>`;
}

function bodyExample(title: string, body: Body, { operation }: RestOperation): Fragment {
  if (body.kind === 'none') return false;
  const heading = html`<h4>${title}</h4>`;
  if (body.kind === 'stream') return [heading, html`<p>A stream of bytes.</p>`];
  try {
    const values = body.fields.map(({ type }) => sampleValue(type, operation.request.settings));
    return [heading, html`<pre>${JSON.stringify(JSON.parse(textOf(body.write(values, LIMITS))), null, 2)}</pre>`];
  } catch {
    // Such as an abstract type whose subtypes only a resolver knows.
    return [heading, html`<p class="mono">${body.fields.map(({ type }) => type.name).join(', ')}</p>`];
  }
}
