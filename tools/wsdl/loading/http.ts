// HTTP GET of one document, with the rules on who may see the user's credentials.
import { transportSettings } from '../../../src/channel/binding.js';
import { checkClient } from '../../../src/channel/endpoint-checks.js';
import type { ClientCredentialType } from '../../../src/channel/security-settings.js';
import { gather } from '../../../src/packet/gathering.js';
import { ServiceModelError, type ErrorCode } from '../../../src/errors.js';
import { parseChallenges } from '../../../src/authentication/http/challenges.js';
import { basicHttpBinding } from '../../../transports/http/index.js';
import { LazyClient, requestFailed } from '../../../transports/web/client/lazy-client.js';
import type { ResponseHead } from '../../../transports/web/status-errors.js';
import { codingOf, decompressStream } from '../../../transports/web/content-coding.js';
import { headerOf } from '../../../transports/web/headers.js';
import type { Access } from './access.js';
import type { Budget } from './options.js';

/** A document's bytes, and where they came from in the end. */
export interface Download {
  readonly url: URL;
  readonly bytes: Uint8Array;
  readonly charset: string | undefined;
}

const MAX_REDIRECTS = 5;

/** Gets a URL. It answers a challenge only where `access` has credentials for it. */
export async function download(start: URL, access: Access, budget: Budget): Promise<Download> {
  let url = start;
  for (let redirects = 0; ; redirects++) {
    let response = await get(url, access, budget);
    if (response.status === 401 && access.learn(url, offeredCredentials(response))) {
      response = await get(url, access, budget);
    }
    const { status, statusText, headers, bytes } = response;
    if (status === 200) {
      const charset = /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(headerOf(headers, 'content-type') ?? '')?.[1];
      return { url: response.url, bytes, charset };
    }
    if (status === 401 || status === 403) throw access.refusal(url, status, schemesOf(response));

    const location = status >= 300 && status < 400 ? headerOf(headers, 'location') : undefined;
    const fail = (code: ErrorCode, what: string): Error => new ServiceModelError(code, `${url.href} ${what}.`);
    if (location === undefined) throw fail('ENDPOINT_NOT_FOUND', `answered HTTP ${status} ${statusText}`.trim());
    const next = URL.canParse(location, response.url.href) ? new URL(location, response.url) : undefined;
    if (redirects === MAX_REDIRECTS) throw fail('PROTOCOL_ERROR', 'redirects too often');
    if (!next || !/^https?:$/.test(next.protocol) || next.username || next.password) {
      throw fail('PROTOCOL_ERROR', 'redirects to something other than a plain HTTP address');
    }
    if (url.protocol === 'https:' && next.protocol === 'http:') {
      throw fail('SECURITY_FAILED', `redirects to ${next.href}, which has no TLS. Name that address if you trust it`);
    }
    if (!access.mayReach(next)) throw fail('ENDPOINT_NOT_FOUND', `redirects to ${next.href}, and allowNetwork is off`);
    url = next;
  }
}

/** Finds out what a protected address asks for. Tells whether the user's credentials fit that. */
export async function answerChallenge(url: URL, access: Access, budget: Budget): Promise<boolean> {
  return access.learn(url, offeredCredentials(await get(url, access, budget)));
}

function schemesOf({ headers }: ResponseHead): string[] {
  return parseChallenges(headers['www-authenticate']).map(({ scheme }) => scheme);
}

/** The strongest first. */
function offeredCredentials(response: ResponseHead): ClientCredentialType[] {
  const schemes = schemesOf(response).map((scheme) => scheme.toLowerCase());
  const credentials = {
    negotiate: 'windows',
    ntlm: 'ntlm',
    digest: 'digest',
    bearer: 'bearer',
    basic: 'basic',
  } as const;
  return Object.entries(credentials).flatMap(([scheme, credential]) => (schemes.includes(scheme) ? credential : []));
}

async function get(url: URL, access: Access, budget: Budget): Promise<ResponseHead & Omit<Download, 'charset'>> {
  const { security, options } = access.to(url);
  const binding = basicHttpBinding({ security });
  checkClient(binding, url.href, options);
  const httpHeaders = { Accept: 'text/xml, application/xml, */*', ...options.httpHeaders };
  const settings = { ...transportSettings(binding, url.href), options: { ...options, httpHeaders } };
  const client = await new LazyClient(settings, { allowCookies: false, upgrades: false }).load();
  budget.checkTime(url.href);
  const call = client.send({
    method: 'GET',
    target: url.pathname + url.search,
    headers: {},
  });
  const cancel = (): void => call.cancel();
  budget.signal.addEventListener('abort', cancel);
  // Neither the client's sockets nor the deadline keep the process alive.
  const keepAlive = setTimeout(() => {}, budget.timeoutMs);
  try {
    const { status, statusText, headers, body } = await call.response;
    const head = { status, statusText, headers, url: new URL(url.origin + call.target) };
    if (status !== 200) return { ...head, bytes: new Uint8Array(0) };
    if (Number(headers['content-length']) > budget.bytesLeft) throw budget.tooLarge(url.href);
    const coding = codingOf(headers, url.href);
    const pieces = coding ? decompressStream(body, coding, url.href) : body;
    const bytes = await gather(pieces, { maxBytes: budget.bytesLeft, subject: url.href });
    budget.charge(url.href, bytes.length);
    return { ...head, bytes };
  } catch (cause) {
    budget.checkTime(url.href);
    const error = requestFailed(url.href, cause);
    throw error.code === 'QUOTA_EXCEEDED' ? budget.tooLarge(url.href, cause) : error;
  } finally {
    clearTimeout(keepAlive);
    budget.signal.removeEventListener('abort', cancel);
    cancel();
    client.dispose();
  }
}
