/** The SOAP and WS-Addressing versions of a binding. */
export interface MessageVersion {
  readonly envelope: 'soap11' | 'soap12';
  readonly addressing: 'none' | 'addressing10' | 'august2004';
}

/** SOAP 1.1 without addressing, as BasicHttpBinding speaks. */
export const SOAP11: MessageVersion = { envelope: 'soap11', addressing: 'none' };

/** SOAP 1.2 with WS-Addressing 1.0, as every other standard binding speaks. */
export const SOAP12_ADDRESSING10: MessageVersion = { envelope: 'soap12', addressing: 'addressing10' };

/** The namespace of each SOAP version. */
export const ENVELOPE_NAMESPACES = {
  soap11: 'http://schemas.xmlsoap.org/soap/envelope/',
  soap12: 'http://www.w3.org/2003/05/soap-envelope',
} as const;

/** The namespace of each addressing version. WCF puts addressing's fault codes in one even when there is none. */
export const ADDRESSING_NAMESPACES = {
  none: 'http://schemas.microsoft.com/ws/2005/05/addressing/none',
  addressing10: 'http://www.w3.org/2005/08/addressing',
  august2004: 'http://schemas.xmlsoap.org/ws/2004/08/addressing',
} as const;

/** The actor, or role, of a header that is for whoever gets the message next. */
export const NEXT_ROLES = {
  soap11: 'http://schemas.xmlsoap.org/soap/actor/next',
  soap12: `${ENVELOPE_NAMESPACES.soap12}/role/next`,
} as const;

/** SOAP 1.2's name for the role that a header has when it names none. */
export const ULTIMATE_RECEIVER = `${ENVELOPE_NAMESPACES.soap12}/role/ultimateReceiver`;

const OUR_ROLES = ['', NEXT_ROLES.soap11, NEXT_ROLES.soap12, ULTIMATE_RECEIVER];

/** Whether a header with this actor, or role, is for whoever finally reads the message. */
export function isOurRole(actor = ''): boolean {
  return OUR_ROLES.includes(actor);
}

/** The address that means "answer on this connection". */
export function anonymousAddress({ addressing }: MessageVersion): string {
  return ADDRESSING_NAMESPACES[addressing] + (addressing === 'august2004' ? '/role/anonymous' : '/anonymous');
}

/** The action of a fault that no contract declares. */
export function defaultFaultAction({ addressing }: MessageVersion): string {
  return addressing === 'august2004'
    ? `${ADDRESSING_NAMESPACES.august2004}/fault`
    : `${ADDRESSING_NAMESPACES.addressing10}/soap/fault`;
}
