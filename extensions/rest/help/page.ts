// The help page and the OpenAPI document of an endpoint.
import { REQUEST_SCRIPT } from '#request-page-script';
import {
  badges,
  breakable,
  ContractView,
  doc,
  formSlot,
  html,
  layOutCards,
  layOutJson,
  memberRow,
  memberTable,
  once,
  pagePacket,
  textPacket,
  type Card,
  type Fragment,
  type RequestModel,
} from '../../../src/extension-surface.js';
import type { BindingSecurity, Packet } from '../../../src/index.js';
import type { Body } from '../body.js';
import type { PageName, RestOperationTable } from '../operation-table.js';
import type { RestOperation } from '../operation.js';
import { logOnOf, requestForm, sampleJson } from './forms.js';
import { describeApi } from './openapi.js';

/** Each page is made when it is first asked for. */
export function helpPages(table: RestOperationTable, security: BindingSecurity): Record<PageName, () => Packet> {
  const openApi = (): string => JSON.stringify(describeApi(table, security, {}), null, 2);
  return {
    help: once(() => helpPage(table, security)),
    'openapi.json': once(() => textPacket('application/json', openApi())),
  };
}

function helpPage({ contract, routes }: RestOperationTable, security: BindingSecurity): Packet {
  const view = new ContractView({ ...contract, operations: routes.map(({ operation }) => operation) });
  const { links, cards } = layOutCards({
    Operations: routes.map((route, at) => operationCard(route, view, formSlot(at))),
    Types: view.typeCards(),
  });
  const logOn = logOnOf(security);
  const header = html`<h1>${breakable(contract.name)}</h1>
    ${doc(contract.description)}
    <h2>Base address</h2>
    <div class="panel">
      <p class="mono" id="base-address">This page's address, without /help</p>
      <p class="muted">The paths below are relative to it. ${logOn?.advice}</p>
    </div>
    <p class="row"><a class="button" id="open-api" href="openapi.json">OpenAPI document</a></p>`;
  const model: RequestModel = { curlLogOn: logOn?.curlOptions, forms: routes.map(requestForm) };
  const json = JSON.stringify(model);
  return pagePacket({ title: contract.name, links, header, main: cards, script: REQUEST_SCRIPT, json });
}

function operationCard(route: RestOperation, view: ContractView, form: Fragment): Card {
  const { operation, method, template, variables, cache, status, request, reply } = route;
  const inUri = variables.map(({ type, description }, at) =>
    memberRow(template.names[at]!, view.label(type), false, description),
  );
  const bodyTable = (title: string, { kind, fields }: Body): Fragment =>
    memberTable(
      title,
      fields.map(({ name, type }) => memberRow(kind === 'wrapped' ? name : 'body', view.label(type))),
    );
  const replySample = sampleJson(reply, route);
  const faults = operation.faults.map((fault) =>
    memberRow(
      String(route.faultStatuses.get(fault) ?? '400 by default'),
      view.label(fault.detail.type),
      false,
      fault.description,
    ),
  );
  return {
    id: `operation-${operation.name}`,
    name: operation.name,
    remarks: [
      html`<code><b>${method}</b> ${breakable(`/${template.text.replace(/^\//, '')}`)}</code> `,
      badges(!operation.reply && 'one-way', cache !== undefined && `cached for ${cache.maxAgeSeconds} s`),
    ],
    body: [
      doc(operation.description),
      memberTable('In the URI', inUri),
      bodyTable('Request', request),
      bodyTable(`Response ${status}`, reply) || html`<h4>Response ${status}${!reply.isJson && ', no body'}</h4>`,
      replySample && html`<pre>${layOutJson(replySample, '  ')}</pre>`,
      memberTable('Faults', faults),
      form,
    ],
  };
}
