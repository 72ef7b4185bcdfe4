// Everything that has assertions of its own. The WSDL writer and the importer both go through these lists.
import type { PolicyExtension, TransportPolicy } from '../../channel/policy.js';
import { encodingPolicy } from '../../encodings/policy.js';
import { securityPolicy } from '../../protocols/ws-security/policy/index.js';
/* eslint-disable no-restricted-imports -- As members of the transports, these would load with every client. */
import { httpPolicy } from '../../../transports/http/policy.js';
import { tcpPolicy } from '../../../transports/tcp/policy.js';
import { webSocketPolicy } from '../../../transports/websocket/policy.js';
/* eslint-enable no-restricted-imports */

/** The transports that WSDL has names for. */
export const TRANSPORT_POLICIES: readonly TransportPolicy[] = [httpPolicy, tcpPolicy, webSocketPolicy];

/** In the order in which WCF writes their assertions. */
export const POLICY_EXTENSIONS: readonly PolicyExtension[] = [encodingPolicy, ...TRANSPORT_POLICIES, securityPolicy];
