import { checkAddress } from '../channel/address.js';
import { transportSettings, type Binding } from '../channel/binding.js';
import type { ConnectorSettings, DuplexConnector, RequestConnector } from '../channel/transport.js';
import { checkClientSecurity } from '../security/checks.js';

/** The client side of a transport for one address. */
export type Connector = RequestConnector | DuplexConnector;

/** A factory's connectors for one call style, by address. Interceptors can send calls to more than one. */
export class Connectors {
  readonly #binding: Binding;
  readonly #options: ConnectorSettings['options'];
  readonly #create: (settings: ConnectorSettings) => Connector;
  readonly #byAddress = new Map<string, Connector>();

  constructor(
    binding: Binding,
    options: ConnectorSettings['options'],
    create: (settings: ConnectorSettings) => Connector,
  ) {
    this.#binding = binding;
    this.#options = options;
    this.#create = create;
  }

  to(address: string): Connector {
    let connector = this.#byAddress.get(address);
    if (connector === undefined) {
      const binding = this.#binding;
      const checked = checkAddress(binding, address);
      checkClientSecurity(binding.security, checked, this.#options);
      connector = this.#create({ ...transportSettings(binding, checked), options: this.#options });
      this.#byAddress.set(address, connector);
    }
    return connector;
  }

  dispose(): void {
    for (const connector of this.#byAddress.values()) connector.dispose();
    this.#byAddress.clear();
  }
}
