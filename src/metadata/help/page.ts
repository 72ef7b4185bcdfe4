import type { Binding } from '../../channel/binding.js';
import type { ContractDescription } from '../../contract/description.js';
import type { Packet } from '../../packet/packet.js';
import { isDescribable, type PublicEndpoint } from '../wsdl/endpoints.js';
import { badges, ContractView, doc } from './contract-view.js';
import { formModel } from './form-model.js';
import { formRouteOf } from './form-route.js';
import { html, type Fragment } from './html.js';
import { pagePacket, type Page } from './shell.js';

/** The addresses that a help page tells, which are the public ones. */
export interface HelpPageContent {
  readonly endpoints: readonly PublicEndpoint[];
  /** The one of `endpoints` at whose address the page is, which its forms call. */
  readonly current: PublicEndpoint | undefined;
  readonly wsdlAddress: string | undefined;
  readonly mexAddresses: readonly string[];
}

/** With more operations than this, the forms start folded. */
const MAX_OPEN_FORMS = 8;

const LOG_ON = html`<div class="card">
  <p class="muted">Each call carries this user name and password in its Security header.</p>
  <label class="field"><span class="mono">User name</span><input id="user-name" autocomplete="username" /></label>
  <label class="field"><span class="mono">Password</span><input id="password" type="password" /></label>
</div>`;

function endpointRow({ binding, address }: PublicEndpoint, isCurrent: boolean): Fragment {
  const { mode, clientCredential } = binding.security;
  const hasPage = !isCurrent && /^(http|ws)s?:/.test(address) && !binding.encoding.usesSubpaths;
  const facts = [
    binding.name,
    binding.encoding.name,
    mode !== 'none' && (clientCredential === 'none' ? 'TLS' : clientCredential),
  ];
  return html`<tr>
    <th scope="row" class="mono">
      ${hasPage ? html`<a href="${address.replace(/^ws/, 'http')}">${address}</a>` : address}
    </th>
    <td>
      <span class="muted">${facts.filter(Boolean).join(' · ')}</span>
      ${badges(isCurrent && 'this page', !isDescribable(binding) && 'not in the WSDL')}
    </td>
  </tr>`;
}

function header(contract: ContractDescription, wsdlAddress: string | undefined): Fragment {
  const links = html`<p class="row">
      <a class="button" href="?wsdl">WSDL</a><a class="button" href="?singleWsdl">WSDL in one file</a>
    </p>
    <pre>npx channel-factory import "${wsdlAddress}?wsdl" --out service.ts</pre>`;
  return html`<header>
    <div class="row">
      <h1>${contract.name}</h1>
      ${badges(contract.session === 'required' && 'session', contract.callbacks.length > 0 && 'duplex')}
    </div>
    <p class="mono muted">${contract.namespace}</p>
    ${doc(contract.description)} ${wsdlAddress && links}
  </header>`;
}

function mexRow(address: string): Fragment {
  return html`<tr>
    <th scope="row" class="mono muted">${address}</th>
    <td class="muted">metadata exchange</td>
  </tr>`;
}

/** What no address changes. `binding` is the one that the forms call, if there are forms. */
function bodyOf(contract: ContractDescription, binding: Binding | undefined): Page {
  const view = new ContractView(contract);
  const open = contract.operations.length <= MAX_OPEN_FORMS && html`open`;
  const form = (at: number): Fragment =>
    binding && html`<details class="try" data-operation="${at}" hidden ${open}><summary>Try it</summary></details>`;

  const group = <T extends { name: string }>(
    title: string,
    kind: string,
    items: readonly T[],
    card: (item: T, id: string, at: number) => Fragment,
  ): { links: Fragment; cards: Fragment } => {
    const heading = items.length > 0 && html`<h2>${title}</h2>`;
    return {
      links: [heading, items.map(({ name }, at) => html`<a href="#${kind}-${at}">${name}</a>`)],
      cards: [heading, items.map((item, at) => card(item, `${kind}-${at}`, at))],
    };
  };
  const groups = [
    group('Operations', 'operation', contract.operations, (each, id, at) => view.operation(each, id, form(at))),
    group('Callbacks', 'callback', contract.callbacks, (each, id, at) =>
      view.operation(each, id, html`<div data-callback="${at}" aria-live="polite"></div>`),
    ),
    group('Types', 'type', view.types, (each, id) => view.type(each, id)),
  ];
  const needsLogOn = binding?.security.clientCredential === 'userName';
  return {
    title: contract.name,
    navigation: html`${groups.map(({ links }) => links)}`,
    main: html`${needsLogOn && LOG_ON}${groups.map(({ cards }) => cards)}`,
    json: binding && JSON.stringify(formModel(contract, binding)),
  };
}

/** Makes the pages that show a service's operations, with a form to try each. */
export function helpPages(contract: ContractDescription): (content: HelpPageContent) => Promise<Packet> {
  // A large contract takes long enough to hold up calls, and anybody may ask for the page.
  const bodies = new Map<Binding | undefined, Page>();
  return async ({ endpoints, current, wsdlAddress, mexAddresses }) => {
    const route = current && formRouteOf(current.binding);
    const binding = route?.kind === 'none' ? undefined : current?.binding;
    const body = bodies.get(binding) ?? bodyOf(contract, binding);
    bodies.set(binding, body);
    const obstacle =
      route?.kind === 'none'
        ? `This page cannot call the endpoint, because ${route.reason}. Use a client, such as "channel-factory call".`
        : !route && 'To try an operation, open an HTTP or WebSocket endpoint, or use "channel-factory call".';
    const main = html`${header(contract, wsdlAddress)}
      <h2>Endpoints</h2>
      <div class="card">
        <table class="wide">
          ${endpoints.map((each) => endpointRow(each, each === current))} ${mexAddresses.map(mexRow)}
        </table>
      </div>
      ${obstacle && html`<p class="note">${obstacle}</p>`} ${body.main}`;
    // Only now, since it has a whole client in it and most hosts are never asked for their page.
    const script = binding && (await import('#help-page-script')).SCRIPT;
    return pagePacket({ ...body, main, script });
  };
}
