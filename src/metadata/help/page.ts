import type { Binding } from '../../channel/binding.js';
import type { ContractDescription } from '../../contract/description.js';
import type { Packet } from '../../packet/packet.js';
import { isDescribable, type PublicEndpoint } from '../wsdl/endpoints.js';
import { badges, doc, formSlot, layOutCards } from './cards.js';
import { ContractView } from './contract-view.js';
import { formModel } from './form-model.js';
import { formRouteOf } from './form-route.js';
import { breakable, html, type Fragment } from './html.js';
import { shellWord } from './shell-word.js';
import { pagePacket, type Page } from './shell.js';

/** The addresses that a help page tells, which are the public ones. */
export interface HelpPageContent {
  readonly endpoints: readonly PublicEndpoint[];
  /** The one of `endpoints` at whose address the page is, which its forms call. */
  readonly current: PublicEndpoint | undefined;
  readonly wsdlAddress: string | undefined;
  readonly mexAddresses: readonly string[];
}

/** The parts of a page that no address changes. */
type Body = Pick<Page, 'links' | 'main' | 'json'>;

const LOG_ON = html`<div class="panel">
  <p class="muted">Each call carries this user name and password in its Security header.</p>
  <label class="field"><span class="mono">User name</span><input id="user-name" autocomplete="username" /></label>
  <label class="field"><span class="mono">Password</span><input id="password" type="password" /></label>
</div>`;

function endpointRow(
  { binding, address, contract }: PublicEndpoint,
  isCurrent: boolean,
  namesContract: boolean,
): Fragment {
  const { mode, clientCredential } = binding.security;
  const hasPage = !isCurrent && /^(http|ws)s?:/.test(address) && !binding.encoding.usesSubpaths;
  const page =
    address.replace(/^ws/, 'http') + (namesContract ? `?contract=${encodeURIComponent(contract!.name)}` : '');
  const facts = [
    namesContract && contract!.name,
    binding.name,
    binding.encoding.name,
    mode === 'message' && 'Message security',
    clientCredential === 'none' ? mode === 'transport' && 'TLS' : clientCredential,
  ];
  return html`<tr>
    <th scope="row" class="mono">
      ${hasPage ? html`<a href="${page}">${breakable(address)}</a>` : breakable(address)}
    </th>
    <td>
      <span class="muted">${facts.filter(Boolean).join(' · ')}</span>
      ${badges(isCurrent && 'this page', !isDescribable(binding) && 'not in the WSDL')}
    </td>
  </tr>`;
}

function introduction(contract: ContractDescription, wsdlAddress: string | undefined): Fragment {
  const links = html`<p class="row">
      <a class="button" href="?wsdl">WSDL</a><a class="button" href="?singleWsdl">WSDL in one file</a>
    </p>
    <pre>npx --no-install channel-factory import ${shellWord(`${wsdlAddress}?wsdl`)} --out service.ts</pre>`;
  return html`<div class="row">
      <h1>${breakable(contract.name)}</h1>
      ${badges(contract.session === 'required' && 'session', contract.callbacks.length > 0 && 'duplex')}
    </div>
    <p class="mono muted">${breakable(contract.namespace)}</p>
    ${doc(contract.description)} ${wsdlAddress && links}`;
}

function mexRow(address: string): Fragment {
  return html`<tr>
    <th scope="row" class="mono muted">${breakable(address)}</th>
    <td class="muted">metadata exchange</td>
  </tr>`;
}

/** `binding` is the one that the forms call, if there are forms. */
function bodyOf(contract: ContractDescription, binding: Binding | undefined): Body {
  const view = new ContractView(contract);
  const { links, cards } = layOutCards({
    Operations: contract.operations.map((each, at) => view.operationCard(each, 'operation', binding && formSlot(at))),
    Callbacks: contract.callbacks.map((each, at) =>
      view.operationCard(each, 'callback', html`<div data-callback="${at}" aria-live="polite"></div>`),
    ),
    Types: view.typeCards(),
  });
  const needsLogOn = binding?.security.clientCredential === 'userName';
  return { links, main: [needsLogOn && LOG_ON, cards], json: binding && JSON.stringify(formModel(contract, binding)) };
}

/** Makes the pages that show a service's operations, with a form to try each. */
export function helpPages(contract: ContractDescription): (content: HelpPageContent) => Promise<Packet> {
  // A large contract takes long enough to hold up calls, and anybody may ask for the page.
  const bodies = new Map<Binding | undefined, Body>();
  return async ({ endpoints, current, wsdlAddress, mexAddresses }) => {
    const route = current && formRouteOf(current.binding);
    const binding = route?.kind === 'none' ? undefined : current?.binding;
    const body = bodies.get(binding) ?? bodyOf(contract, binding);
    bodies.set(binding, body);
    const obstacle =
      route?.kind === 'none'
        ? `This page cannot call the endpoint, because ${route.reason}. Use a client, such as "channel-factory call".`
        : !route && 'To try an operation, open an HTTP or WebSocket endpoint, or use "channel-factory call".';
    const hasSeveral = new Set(endpoints.map((each) => each.contract)).size > 1;
    const header = html`${introduction(contract, wsdlAddress)}
      <h2>Endpoints</h2>
      <div class="panel">
        <table class="endpoints">
          ${endpoints.map((each) => endpointRow(each, each === current, hasSeveral))} ${mexAddresses.map(mexRow)}
        </table>
      </div>
      ${obstacle && html`<p class="note">${obstacle}</p>`}`;
    // Only now, since it has a whole client in it and most hosts are never asked for their page.
    const { SCRIPT, NAVIGATION_SCRIPT } = await import('#help-page-script');
    const discoAddress = wsdlAddress && `${wsdlAddress}?disco`;
    return pagePacket({
      ...body,
      title: contract.name,
      discoAddress,
      header,
      script: binding ? SCRIPT : NAVIGATION_SCRIPT,
    });
  };
}
