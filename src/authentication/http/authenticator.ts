// The host side of every HTTP credential, for plain requests and WebSocket upgrades alike. Load it by dynamic import.
import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { AuthenticationContext, HostSecurityOptions, Identity } from '../../channel/security-settings.js';
import { authenticateCertificate, authenticatePassword, authenticateToken, reportRefusal } from '../callers.js';
import { securityFailed } from '../errors.js';
import { PendingHandshakes } from '../pending-handshakes.js';
import { hostCertificateOf, type HostSettings } from '../tls.js';
import { channelBindingOf } from '../windows/channel-binding.js';
import { createAcceptorFactory } from '../windows/provider.js';
import type { SecurityContext } from '../windows/security-context.js';
import { decodeCredential } from './charsets.js';
import { DigestHost } from './digest-host.js';
import { parametersUnder, quoted } from './parameters.js';

/** What to do with a request. Each challenge is a WWW-Authenticate header: also with a 200 or a 101. */
export type HttpVerdict =
  | { readonly identity: Identity; readonly challenge?: string | undefined }
  | { readonly identity?: undefined; readonly status: 401 | 403; readonly challenges?: string[] };

/** What a request is judged by. */
export interface HttpCaller {
  readonly socket: Socket;
  readonly authorization: string | undefined;
  readonly method: string;
  /** The path and the query. */
  readonly target: string;
  /** For the host's hooks. */
  readonly hookContext: AuthenticationContext;
}

/** Judges one request. It never rejects. */
export type HttpAuthenticator = (caller: HttpCaller) => Promise<HttpVerdict>;

/** The authenticator of one endpoint, or nothing if its transport asks for no credential. */
export async function createHttpAuthenticator(settings: HostSettings): Promise<HttpAuthenticator | undefined> {
  const { security, options, openTimeoutMs } = settings;
  const realm = `realm=${quoted(security.realm ?? '')}`;
  switch (security.clientCredential) {
    case 'none':
    case 'userName':
      return undefined;
    case 'basic':
      return perRequest(options, 'basic', `Basic ${realm}`, (value, context) =>
        authenticatePassword(options, readBasic(value), 'basic', openTimeoutMs, context),
      );
    case 'digest':
      return byDigest(settings);
    case 'bearer':
      return perRequest(options, 'bearer', `Bearer ${realm}`, (value, context) =>
        authenticateToken(options, value, openTimeoutMs, context),
      );
    case 'certificate':
      return byCertificate(settings);
    case 'ntlm':
    case 'windows':
      return perConnection(settings);
  }
}

function refuse(options: HostSecurityOptions, reason: unknown, verdict: HttpVerdict): HttpVerdict {
  reportRefusal(options, reason);
  return verdict;
}

function valueUnder(scheme: string, authorization: string | undefined): string | undefined {
  const match = /^(\S+) +(\S+)$/.exec(authorization?.trim() ?? '');
  return match?.[1]?.toLowerCase() === scheme ? match[2] : undefined;
}

function readBasic(value: string): { userName: string; password: string } {
  const text = decodeCredential(Buffer.from(value, 'base64'));
  const colon = text.indexOf(':');
  if (colon < 0) throw securityFailed('The Basic credentials have no colon between user name and password.');
  return { userName: text.slice(0, colon), password: text.slice(colon + 1) };
}

function perRequest(
  options: HostSecurityOptions,
  scheme: string,
  challenge: string,
  check: (value: string, context: AuthenticationContext) => Promise<Identity>,
): HttpAuthenticator {
  return async ({ authorization, hookContext }) => {
    const value = valueUnder(scheme, authorization);
    if (value === undefined) return { status: 401, challenges: [challenge] };
    try {
      return { identity: await check(value, hookContext) };
    } catch (error) {
      return refuse(options, error, { status: 401, challenges: [challenge] });
    }
  };
}

function byDigest(settings: HostSettings): HttpAuthenticator {
  const digest = new DigestHost(settings);
  return async ({ authorization, method, target, hookContext }) => {
    const [answer] = parametersUnder('digest', authorization);
    try {
      const identity = answer && (await digest.check(answer, method, target, hookContext));
      return identity ? { identity } : { status: 401, challenges: digest.challenges(answer !== undefined) };
    } catch (error) {
      return refuse(settings.options, error, { status: 401, challenges: digest.challenges() });
    }
  };
}

async function byCertificate(settings: HostSettings): Promise<HttpAuthenticator> {
  const check = (await import('../caller-certificates.js')).certificateCheck(settings);
  return async ({ socket, hookContext }) => {
    try {
      return {
        identity: await authenticateCertificate(settings.options, check(socket), settings.openTimeoutMs, hookContext),
      };
    } catch (error) {
      return refuse(settings.options, error, { status: 403 });
    }
  };
}

interface ConnectionState {
  context?: SecurityContext | undefined;
  identity?: Identity | undefined;
  /** That of the request which is being judged. A handshake spans several. */
  hookContext?: AuthenticationContext;
  /** Pipelined requests are judged in their order. */
  turn: Promise<unknown>;
}

async function perConnection(settings: HostSettings): Promise<HttpAuthenticator> {
  const isNtlmOnly = settings.security.clientCredential === 'ntlm';
  // As IIS does, for the clients that know the scheme NTLM alone.
  const schemes = isNtlmOnly ? ['NTLM'] : settings.options.passwordOf ? ['Negotiate', 'NTLM'] : ['Negotiate'];
  const refusal = { status: 401, challenges: schemes } as const;
  const createAcceptor = await createAcceptorFactory(settings, 'none');
  const pending = new PendingHandshakes(settings.options);
  const states = new WeakMap<Socket, ConnectionState>();
  // A mounted endpoint may be behind a proxy that ends TLS with the host's own certificate.
  const mayBeBehindProxy = settings.security.extendedProtection === 'always' && settings.options.mount !== undefined;
  const proxyCertificate = mayBeBehindProxy ? hostCertificateOf(settings) : undefined;

  function endHandshake(socket: Socket, state: ConnectionState): void {
    pending.end(socket);
    state.context?.dispose();
    state.context = undefined;
  }

  async function judge(socket: Socket, state: ConnectionState, authorization?: string): Promise<HttpVerdict> {
    if (authorization === undefined && state.identity !== undefined) return { identity: state.identity };
    state.identity = undefined;
    const scheme = schemes.find((name) => valueUnder(name.toLowerCase(), authorization));
    const token = scheme && valueUnder(scheme.toLowerCase(), authorization);
    if (token === undefined || socket.destroyed) {
      endHandshake(socket, state);
      return refusal;
    }
    try {
      pending.begin(socket);
      state.context ??= createAcceptor(
        channelBindingOfHost(socket, proxyCertificate),
        scheme === 'NTLM',
        () => state.hookContext!,
      );
      const { context } = state;
      const output = await context.step(Buffer.from(token, 'base64'));
      const challenge = output && `${scheme} ${Buffer.from(output).toString('base64')}`;
      const { identity } = context;
      if (identity === undefined) return challenge ? { status: 401, challenges: [challenge] } : refusal;
      // As in IIS: NTLM vouches for the connection, and Kerberos for this request alone.
      if (identity.authenticationType === 'ntlm') state.identity = identity;
      endHandshake(socket, state);
      return { identity, challenge };
    } catch (error) {
      endHandshake(socket, state);
      return refuse(settings.options, error, refusal);
    }
  }

  function stateOf(socket: Socket): ConnectionState {
    const known = states.get(socket);
    if (known !== undefined) return known;
    const state: ConnectionState = { turn: Promise.resolve() };
    states.set(socket, state);
    socket.once('close', () => endHandshake(socket, state));
    return state;
  }

  return ({ socket, authorization, hookContext }) => {
    const state = stateOf(socket);
    const verdict = state.turn.then(() => {
      state.hookContext = hookContext;
      return judge(socket, state, authorization);
    });
    state.turn = verdict;
    return verdict;
  };
}

function channelBindingOfHost(socket: Socket, proxyCertificate: Uint8Array | undefined): Uint8Array | undefined {
  const certificate = (socket as Partial<TLSSocket>).getCertificate?.() as { raw?: Uint8Array } | null | undefined;
  const seen = certificate?.raw ?? proxyCertificate;
  return seen && channelBindingOf(seen);
}
