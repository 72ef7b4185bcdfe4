import { ServiceModelError, type MessageVersion } from '../../src/index.js';

/** The two editions of WS-Discovery. */
export type DiscoveryVersion = '1.1' | 'april2005';

/** The six messages, by the name of their body's element, which also ends their action. */
export type MessageKind = 'Hello' | 'Bye' | 'Probe' | 'ProbeMatches' | 'Resolve' | 'ResolveMatches';

/** What one edition calls things. */
export interface Dialect {
  readonly namespace: string;
  /** The To of a message to whoever listens. */
  readonly everyone: string;
  readonly addressing: MessageVersion['addressing'];
  /** The last segment of the default matching rule's URI. */
  readonly prefixRule: string;
}

/** Each edition's names. */
export const DIALECTS: Readonly<Record<DiscoveryVersion, Dialect>> = {
  '1.1': {
    namespace: 'http://docs.oasis-open.org/ws-dd/ns/discovery/2009/01',
    everyone: 'urn:docs-oasis-open-org:ws-dd:ns:discovery:2009:01',
    addressing: 'addressing10',
    prefixRule: 'rfc3986',
  },
  april2005: {
    namespace: 'http://schemas.xmlsoap.org/ws/2005/04/discovery',
    everyone: 'urn:schemas-xmlsoap-org:ws:2005:04:discovery',
    addressing: 'august2004',
    prefixRule: 'rfc2396',
  },
};

/** The names for the value of a `version` option. */
export function dialectOf(version: DiscoveryVersion = '1.1'): Dialect {
  if (Object.hasOwn(DIALECTS, version)) return DIALECTS[version];
  throw new ServiceModelError('NOT_SUPPORTED', `WS-Discovery's version is "1.1" or "april2005", not "${version}".`);
}

/** The action of a message. */
export function actionOf({ namespace }: Dialect, kind: MessageKind): string {
  return `${namespace}/${kind}`;
}
