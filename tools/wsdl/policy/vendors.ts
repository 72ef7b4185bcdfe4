// Assertions with which a vendor's server configures or describes itself. They ask nothing of a client.
import type { XmlElement } from '../../../src/xml/tree.js';

/** By the start of their namespace, less its scheme; and by name, where others in that namespace do ask something. */
const INERT: readonly [namespace: string, names?: RegExp][] = [
  // SAP NetWeaver
  ['www.sap.com/', /^(Optimized\w+|CentralAdministration|Enabled|enableCommit|enableBlocking|Session|\w*Logging\w*)$/],
  // Oracle Web Services Manager and WebLogic
  ['schemas.oracle.com/ws/2006/01/loggingpolicy'],
  ['schemas.oracle.com/ws/2006/01/policy'],
  ['schemas.oracle.com/ws/2006/01/securitypolicy', /^(binding-(permission-)?|component-(permission-)?)authorization$/],
  ['www.bea.com/wls90/security/policy', /^MessageAge$/],
  // Metro
  ['schemas.sun.com/2006/03/wss/'],
  ['schemas.sun.com/ws/2006/05/'],
  ['java.sun.com/xml/ns/wsit/2006/09/policy/'],
  ['java.sun.com/xml/ns/metro/management'],
  ['sun.com/2006/03/rm/client'],
  // CXF, Axis2 and WSO2
  ['cxf.apache.org/transports/http/configuration'],
  ['cxf.apache.org/ws/rm/manager'],
  ['ws.apache.org/rampart/policy'],
  ['ws.apache.org/sandesha2/policy'],
  ['www.wso2.org/products/'],
  ['www.wso2.org/ns/2007/06/commons/caching'],
  // IBM WebSphere and DataPower
  ['www.ibm.com/xmlns/prod/websphere/', /^((HTTP|SSL|JMS)Transport|CustomProperties)/i],
  ['www.datapower.com/'],
  // Dynamics CRM, which tells where its users are kept
  ['schemas.microsoft.com/xrm/2011/Contracts/Services', /^(AuthenticationPolicy|FailoverPolicy)$/],
  // Claims to keep to a profile
  ['ws-i.org/'],
];

/** SAP lists each of its features, also those that are switched off. */
const SWITCHED_OFF = /^(false|no|none|0)$/i;

/** Whether a client meets this assertion by doing nothing. */
export function asksNothing(assertion: XmlElement): boolean {
  const namespace = assertion.namespace.replace(/^https?:\/\//, '');
  if (namespace.startsWith('www.sap.com/') && SWITCHED_OFF.test(assertion.text.trim())) return true;
  // Metro marks so what is meant for its own runtime.
  if (assertion.attribute('visibility', 'http://java.sun.com/xml/ns/wsit/policy') === 'private') return true;
  return INERT.some(([start, names]) => namespace.startsWith(start) && (names?.test(assertion.localName) ?? true));
}
