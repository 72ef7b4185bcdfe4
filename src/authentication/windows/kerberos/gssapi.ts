// MIT Kerberos's GSS-API (RFC 2744) through koffi. All that knows of C is in this file.
import type * as Koffi from 'koffi';
import { ServiceModelError } from '../../../errors.js';
import { securityFailed } from '../../errors.js';
import { Oid } from '../spnego-tokens.js';

/** A pointer that the library owns, in a cell that the library can fill in. */
export type Handle = [bigint | null];

/** The context flags in use. */
export const GssFlag = {
  mutual: 2,
  replay: 4,
  sequence: 8,
  confidentiality: 16,
  integrity: 32,
  anonymous: 64,
  channelBound: 2048,
} as const;

/** What one step of a handshake gave. */
export interface GssStep {
  readonly token: Uint8Array;
  readonly isComplete: boolean;
  readonly flags: number;
}

interface GssBuffer {
  length: number;
  value: unknown;
}

const LIBRARY = 'libgssapi_krb5.so.2';
const CONTINUE_NEEDED = 1;
const INITIATE = 1;
const ACCEPT = 2;
const SERVICE_NAME = '2a864886f71201020104';
const PRINCIPAL_NAME = '2a864886f71201020201';
/** GSS_C_INQ_SSPI_SESSION_KEY. */
const SESSION_KEY = '2a864886f7120102020505';

const bufferOf = (bytes: Uint8Array = new Uint8Array()): GssBuffer => ({ length: bytes.length, value: bytes });
const oidOf = (hex: string) => ({ length: hex.length / 2, elements: Buffer.from(hex, 'hex') });
const emptyBuffer = (): GssBuffer => ({ length: 0, value: null });

function bindingsOf(applicationData: Uint8Array | undefined): object | null {
  if (applicationData === undefined) return null;
  const noAddresses = { initiatorType: 0, initiator: emptyBuffer(), acceptorType: 0, acceptor: emptyBuffer() };
  return { ...noAddresses, applicationData: bufferOf(applicationData) };
}

function declareFunctions(koffi: typeof Koffi) {
  const { pointer, out, inout, struct } = koffi;
  const [u32, int, handle] = ['uint32_t', 'int', 'void *'];
  const bufferType = struct({ length: 'size_t', value: handle });
  const buffer = pointer(bufferType);
  const oid = pointer(struct({ length: u32, elements: handle }));
  const oidSet = pointer(struct({ count: 'size_t', elements: oid }));
  const store = pointer(struct({ count: u32, elements: pointer(struct({ key: 'str', value: 'str' })) }));
  const addresses = { initiatorType: u32, initiator: bufferType, acceptorType: u32, acceptor: bufferType };
  const bindings = pointer(struct({ ...addresses, applicationData: bufferType }));
  const [cell, outU32, outBuffer, unused] = [inout('void **'), out('uint32_t *'), out(buffer), handle];

  const library = koffi.load(LIBRARY);
  // Each function takes the place for its minor status first, and returns its major status.
  const declare = (name: string, ...types: Parameters<typeof out>[0][]) => library.func(name, u32, [outU32, ...types]);
  // prettier-ignore
  return {
    importName: declare('gss_import_name', buffer, oid, cell),
    displayName: declare('gss_display_name', handle, outBuffer, unused),
    displayStatus: declare('gss_display_status', u32, int, unused, inout('uint32_t *'), outBuffer),
    logOn: declare('gss_acquire_cred_with_password', handle, buffer, u32, oidSet, int, cell, unused, outU32),
    readKeytab: declare('gss_acquire_cred_from', handle, u32, oidSet, int, store, cell, unused, unused),
    initiate: declare('gss_init_sec_context', handle, cell, handle, oid, u32, u32, bindings, buffer, unused, outBuffer, outU32, unused),
    accept: declare('gss_accept_sec_context', cell, handle, buffer, bindings, cell, unused, outBuffer, outU32, unused, unused),
    wrap: declare('gss_wrap', handle, int, u32, buffer, unused, outBuffer),
    unwrap: declare('gss_unwrap', handle, buffer, outBuffer, out('int *'), unused),
    getMic: declare('gss_get_mic', handle, u32, buffer, outBuffer),
    verifyMic: declare('gss_verify_mic', handle, buffer, buffer, unused),
    inquire: declare('gss_inquire_sec_context_by_oid', handle, oid, cell),
    releaseBuffers: declare('gss_release_buffer_set', cell),
    releaseBuffer: declare('gss_release_buffer', buffer),
    releaseName: declare('gss_release_name', cell),
    releaseCredential: declare('gss_release_cred', cell),
    deleteContext: declare('gss_delete_sec_context', cell, unused),
  };
}

type Functions = ReturnType<typeof declareFunctions>;

let loading: Promise<Gssapi> | undefined;

/** The system's library, loaded once. Rejects with what to install. */
export function loadGssapi(): Promise<Gssapi> {
  return (loading ??= load('koffi'));
}

/** koffi is optional, and native code that no bundle can hold. Its name is a variable so that no bundler follows it. */
async function load(name: string): Promise<Gssapi> {
  try {
    return new Gssapi(await import(/* @vite-ignore */ /* webpackIgnore: true */ name));
  } catch (cause) {
    throw new ServiceModelError(
      'NOT_SUPPORTED',
      `Kerberos needs the package koffi ("npm install koffi") and MIT Kerberos on Linux (${LIBRARY}; on Debian, ` +
        `libgssapi-krb5-2). NTLM needs neither: give a client a user name and a password, and a host "passwordOf".`,
      { cause },
    );
  }
}

/** The library's functions, with bytes for buffers and errors for statuses. */
export class Gssapi {
  readonly #koffi: typeof Koffi;
  readonly #functions: Functions;
  #bufferType: ReturnType<typeof Koffi.struct> | undefined;
  readonly #kerberosOnly = { count: 1, elements: oidOf(Oid.kerberos) };
  /** One call at a time for each side, so that a silent KDC holds one thread of Node's pool and not all of them. */
  readonly #turns = { client: Promise.resolve() as Promise<unknown>, host: Promise.resolve() as Promise<unknown> };

  constructor(koffi: typeof Koffi) {
    this.#koffi = koffi;
    this.#functions = declareFunctions(koffi);
  }

  /** Gets a ticket-granting ticket from the KDC, and tells how many seconds it lasts. */
  async logOn(principal: string, password: string, credential: Handle): Promise<number> {
    const name = this.#importName(principal, PRINCIPAL_NAME);
    const seconds = [0];
    try {
      const secret = bufferOf(Buffer.from(password));
      const args = [name[0], secret, 0, this.#kerberosOnly, INITIATE, credential, null, seconds];
      await this.#offThread('client', `log on as ${principal}`, 'logOn', args);
      return seconds[0]!;
    } finally {
      this.release('releaseName', name);
    }
  }

  /** Gets the keys of a host. */
  async readKeytab(keytab: string | undefined, credential: Handle): Promise<void> {
    const store = keytab === undefined ? null : { count: 1, elements: { key: 'keytab', value: keytab } };
    const args = [null, 0, this.#kerberosOnly, ACCEPT, store, credential, null, null];
    await this.#offThread('host', `read ${keytab ?? 'the default keytab'}`, 'readKeytab', args);
  }

  /** One step of a client. The first may ask the KDC for a ticket. */
  async initiate(
    context: Handle,
    credential: Handle,
    request: { target: string; flags: number; channelBinding: Uint8Array | undefined },
    input: Uint8Array | undefined,
  ): Promise<GssStep> {
    const { target } = request;
    // Only a name of this form finds its realm by the host's domain.
    const isService = /^[^/@:]+\/[^/@:]+$/.test(target);
    const name = isService
      ? this.#importName(target.replace('/', '@'), SERVICE_NAME)
      : this.#importName(target, PRINCIPAL_NAME);
    const start = [credential[0], context, name[0], oidOf(Oid.kerberos), request.flags, 0];
    try {
      return await this.#step('client', `authenticate to ${target}`, 'initiate', (output, flags) => [
        ...[...start, bindingsOf(request.channelBinding), bufferOf(input)],
        ...[null, output, flags, null],
      ]);
    } finally {
      this.release('releaseName', name);
    }
  }

  /** One step of a host. The last names the caller. */
  async accept(
    context: Handle,
    credential: Handle,
    channelBinding: Uint8Array | undefined,
    input: Uint8Array | undefined,
  ): Promise<GssStep & { caller: string }> {
    const name: Handle = [null];
    try {
      const step = await this.#step('host', "accept the caller's ticket", 'accept', (output, flags) => [
        ...[context, credential[0], bufferOf(input), bindingsOf(channelBinding)],
        ...[name, null, output, flags, null, null],
      ]);
      const caller = step.isComplete
        ? this.#output('name the caller', 'displayName', (text) => [name[0], text, null])
        : '';
      return { ...step, caller: caller.toString() };
    } finally {
      this.release('releaseName', name);
    }
  }

  wrap(context: Handle, message: Uint8Array, seal: boolean): Uint8Array {
    return this.#output('protect a message', 'wrap', (token) => [context[0], +seal, 0, bufferOf(message), null, token]);
  }

  unwrap(context: Handle, token: Uint8Array): { message: Uint8Array; wasSealed: boolean } {
    const sealed = [0];
    const message = this.#output('verify a message', 'unwrap', (out) => [
      context[0],
      bufferOf(token),
      out,
      sealed,
      null,
    ]);
    return { message, wasSealed: sealed[0] !== 0 };
  }

  getMic(context: Handle, message: Uint8Array): Uint8Array {
    return this.#output('sign the mechanism list', 'getMic', (mic) => [context[0], 0, bufferOf(message), mic]);
  }

  verifyMic(context: Handle, message: Uint8Array, mic: Uint8Array): void {
    this.#call('verify the mechListMIC', 'verifyMic', [context[0], bufferOf(message), bufferOf(mic), null]);
  }

  /** The key that Windows calls a complete context's session key. */
  sessionKey(context: Handle): Uint8Array {
    const { struct, decode } = this.#koffi;
    const set: Handle = [null];
    try {
      this.#call('read the session key', 'inquire', [context[0], oidOf(SESSION_KEY), set]);
      // A set of buffers and a buffer have one layout: a count, and a pointer.
      const layout = (this.#bufferType ??= struct({ length: 'size_t', value: 'void *' }));
      const buffers = decode(set[0], layout) as GssBuffer;
      return new Uint8Array(this.#copy(decode(buffers.value, layout) as GssBuffer));
    } finally {
      this.release('releaseBuffers', set);
    }
  }

  /** Frees what a handle points at, and empties it. */
  release(kind: 'releaseName' | 'releaseCredential' | 'releaseBuffers' | 'deleteContext', handle: Handle): void {
    if (handle[0]) this.#functions[kind]([0], handle, ...(kind === 'deleteContext' ? [null] : []));
    handle[0] = null;
  }

  #importName(text: string, type: string): Handle {
    const name: Handle = [null];
    this.#call(`read the name ${text}`, 'importName', [bufferOf(Buffer.from(text)), oidOf(type), name]);
    return name;
  }

  #call(purpose: string, name: keyof Functions, args: unknown[]): void {
    const minor = [0];
    const major = this.#functions[name](minor, ...args) as number;
    // The bits that tell of a replayed or missing token are failures too.
    if (major !== 0) throw this.#failure(purpose, major, minor[0]!);
  }

  #output(purpose: string, name: keyof Functions, args: (output: GssBuffer) => unknown[]): Buffer {
    const output = emptyBuffer();
    try {
      this.#call(purpose, name, args(output));
      return this.#copy(output);
    } finally {
      this.#functions.releaseBuffer([0], output);
    }
  }

  async #step(
    side: 'client' | 'host',
    purpose: string,
    name: keyof Functions,
    args: (output: GssBuffer, flags: number[]) => unknown[],
  ): Promise<GssStep> {
    const output = emptyBuffer();
    const flags = [0];
    try {
      const major = await this.#offThread(side, purpose, name, args(output, flags));
      return { token: this.#copy(output), isComplete: major === 0, flags: flags[0]! };
    } finally {
      this.#functions.releaseBuffer([0], output);
    }
  }

  #offThread(side: 'client' | 'host', purpose: string, name: keyof Functions, args: unknown[]): Promise<number> {
    const call = () =>
      new Promise<number>((resolve, reject) => {
        const minor = [0];
        this.#functions[name].async(minor, ...args, (error: unknown, major: number) => {
          // C holds bare pointers into the arguments, which this closure keeps from being collected.
          args.length = 0;
          if (error) reject(securityFailed(`Kerberos could not ${purpose}.`, error));
          else if (major === 0 || major === CONTINUE_NEEDED) resolve(major);
          else reject(this.#failure(purpose, major, minor[0]!));
        });
      });
    const result = this.#turns[side].then(call);
    this.#turns[side] = result.catch(() => {});
    return result;
  }

  #copy({ value, length }: GssBuffer): Buffer {
    return length === 0 ? Buffer.alloc(0) : Buffer.from(new Uint8Array(this.#koffi.view(value, Number(length))));
  }

  #failure(purpose: string, major: number, minor: number): ServiceModelError {
    const describe = (status: number, kind: 1 | 2) => {
      const text = emptyBuffer();
      this.#functions.displayStatus([0], status, kind, null, [0], text);
      const description = this.#copy(text).toString();
      this.#functions.releaseBuffer([0], text);
      return description;
    };
    const unspecified = 0xd0000;
    const reasons = [major === unspecified ? '' : describe(major, 1), minor === 0 ? '' : describe(minor, 2)];
    return securityFailed(`Kerberos could not ${purpose}: ${reasons.filter(Boolean).join(': ')}.`);
  }
}
