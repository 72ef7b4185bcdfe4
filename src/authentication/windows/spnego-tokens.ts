// The tokens of SPNEGO: RFC 4178, section 4.2.
import { securityFailed } from '../errors.js';
import { readDer, readDerSequence, readOid, Tag, writeDer } from './der.js';

/** Object identifiers, as the hex of their contents. */
export const Oid = {
  spnego: '2b0601050502',
  ntlm: '2b06010401823702020a',
  kerberos: '2a864886f712010202',
  /** Windows offers Kerberos first under this misspelt identifier. */
  microsoftKerberos: '2a864882f712010202',
} as const;

/** Where a negotiation stands. */
export const State = { completed: 0, incomplete: 1, rejected: 2, micRequested: 3 } as const;

/** NegTokenInit. */
export interface Offer {
  readonly mechanisms: readonly string[];
  /** The DER of that list, which the mechListMIC signs. */
  readonly list: Uint8Array;
  /** For the first of the mechanisms. */
  readonly token: Uint8Array | undefined;
}

/** NegTokenResp: every token after the offer, in both directions. */
export interface Response {
  readonly state?: number | undefined;
  readonly mechanism?: string | undefined;
  readonly token?: Uint8Array | undefined;
  readonly mic?: Uint8Array | undefined;
}

const INITIAL_TOKEN = 0x60;
const FIELD = 0xa0;

const writeOid = (oid: string) => writeDer(Tag.oid, Buffer.from(oid, 'hex'));
const writeOctets = (bytes: Uint8Array | undefined) => bytes && writeDer(Tag.octetString, bytes);

function readOctets(field: Uint8Array | undefined): Uint8Array | undefined {
  const content = field && readDer(field, Tag.octetString).content;
  return content?.length ? content : undefined;
}

function writeFields(choice: number, fields: readonly (Uint8Array | undefined)[]): Uint8Array {
  const present = fields.flatMap((field, index) => (field ? [writeDer(FIELD + index, field)] : []));
  return writeDer(FIELD + choice, writeDer(Tag.sequence, ...present));
}

function readFields(choice: number, bytes: Uint8Array): (Uint8Array | undefined)[] {
  const members = readDerSequence(readDer(bytes, FIELD + choice).content);
  return [0, 1, 2, 3].map((index) => members.find(({ tag }) => tag === FIELD + index)?.content);
}

/** The mechanism that the first token of a GSS-API exchange belongs to. */
export function mechanismOf(token: Uint8Array): string {
  return readOid(readDer(token, INITIAL_TOKEN).content);
}

/** The DER of a list of mechanisms. */
export function writeMechanisms(mechanisms: readonly string[]): Uint8Array {
  return writeDer(Tag.sequence, ...mechanisms.map(writeOid));
}

/** Writes the initiator's first token. */
export function writeOffer(list: Uint8Array, token: Uint8Array | undefined): Uint8Array {
  return writeDer(INITIAL_TOKEN, writeOid(Oid.spnego), writeFields(0, [list, undefined, writeOctets(token)]));
}

/** Reads the initiator's first token. */
export function readOffer(token: Uint8Array): Offer {
  const { content } = readDer(token, INITIAL_TOKEN);
  const [list, , inner] = readFields(0, content.subarray(readDer(content, Tag.oid).bytes.length));
  if (list === undefined) throw securityFailed("The caller's SPNEGO token offers no mechanism.");
  return { mechanisms: readDerSequence(list).map(({ bytes }) => readOid(bytes)), list, token: readOctets(inner) };
}

/** Writes a later token. */
export function writeResponse({ state, mechanism, token, mic }: Response): Uint8Array {
  return writeFields(1, [
    state === undefined ? undefined : writeDer(Tag.enumerated, Uint8Array.of(state)),
    mechanism === undefined ? undefined : writeOid(mechanism),
    writeOctets(token),
    writeOctets(mic),
  ]);
}

/** Reads a later token. */
export function readResponse(bytes: Uint8Array): Response {
  const [state, mechanism, token, mic] = readFields(1, bytes);
  return {
    state: state && readDer(state, Tag.enumerated).content[0],
    mechanism: mechanism && readOid(mechanism),
    token: readOctets(token),
    mic: readOctets(mic),
  };
}
