// The first document of a service, from its address.
import { messageOf, ServiceModelError } from '../../../src/errors.js';
import type { XmlElement } from '../../../src/xml/tree.js';
import { invalidMetadata } from '../document.js';
import type { Access } from './access.js';
import { download } from './http.js';
import { checkKind } from './imports.js';
import { MEX_NAMESPACE, requestMetadata } from './mex.js';
import { isFatal, type Budget } from './options.js';
import { parseDocument } from './parse.js';

/** A WSDL, a schema or MEX's `Metadata`, with the URL that its relative locations start from. */
export interface RemoteDocument {
  readonly root: XmlElement;
  readonly url: URL;
}

/** One way to ask for a document. */
export interface Request {
  readonly url: URL;
  readonly isMex: boolean;
}

/** Whether the element is MEX's list of documents. */
export function isMetadataSet({ localName, namespace }: XmlElement): boolean {
  return localName === 'Metadata' && namespace === MEX_NAMESPACE;
}

/** Gets one document. */
export async function fetchDocument({ url, isMex }: Request, access: Access, budget: Budget): Promise<RemoteDocument> {
  budget.begin(url.href);
  if (isMex) {
    const body = await requestMetadata(url, access, budget);
    const root = parseDocument(body.trim() || '<nothing/>', url.href);
    if (isMetadataSet(root)) return { root, url };
    throw invalidMetadata(root, `Expected MEX's <Metadata> in the reply, not <${root.localName}>.`);
  }
  const { bytes, charset, url: last } = await download(url, access, budget);
  if (bytes.length === 0 || isWebPage(bytes)) {
    throw new ServiceModelError(
      'ENDPOINT_NOT_FOUND',
      `${url.href} answered with ${bytes.length ? 'a web page' : 'nothing'}.`,
    );
  }
  const root = parseDocument(bytes, last.href, charset);
  return { root: isMetadataSet(root) ? root : checkKind(root), url: last };
}

/** Tries the places where WCF publishes the metadata of the service at this address. */
export async function discover(address: URL, access: Access, budget: Budget): Promise<RemoteDocument> {
  const failures: ServiceModelError[] = [];
  for (const request of requestsFor(address)) {
    try {
      return await fetchDocument(request, access, budget);
    } catch (error) {
      if (isFatal(error)) throw error;
      failures.push(error as ServiceModelError);
      // If no socket opens, no other path will do better.
      if (/^E[A-Z_]+$/.test(String(systemCodeOf(error))) && (error as ServiceModelError).code === 'ENDPOINT_NOT_FOUND')
        break;
    }
  }
  const cause = failures.find(({ code }) => code === 'SECURITY_FAILED') ?? failures[0]!;
  if (failures.length === 1) throw cause;
  const reasons = [...new Set(failures.map((failure) => `\n  ${messageOf(failure)}`))].join('');
  throw new ServiceModelError(
    cause.code === 'SECURITY_FAILED' ? cause.code : 'INVALID_METADATA',
    `Found no metadata at ${address.href}. Give the address of its WSDL or MEX endpoint, or a file.${reasons}`,
    { cause },
  );
}

function systemCodeOf(error: unknown): unknown {
  return ((error as Error).cause as NodeJS.ErrnoException | undefined)?.code;
}

function requestsFor(address: URL): Request[] {
  const get = (url: URL): Request => ({ url, isMex: false });
  const mex = (url: URL): Request => ({ url, isMex: true });
  const isMexAddress = /\/mex\/?$/i.test(address.pathname);
  const below = new URL(address);
  below.pathname = `${address.pathname.replace(/\/$/, '')}/mex`;
  // The address itself comes last, since a service that takes any action would run the request.
  const byMex = isMexAddress ? [mex(address)] : [mex(below), mex(address)];
  if (address.protocol === 'net.tcp:') return byMex;
  if (address.search !== '' || /\.(wsdl|xsd|xml)$/i.test(address.pathname)) return [get(address)];
  return isMexAddress ? [...byMex, get(address)] : [get(new URL('?wsdl', address)), get(address), ...byMex];
}

/** Whether these bytes are HTML, as a help page or a log-on page is. */
export function isWebPage(bytes: Uint8Array): boolean {
  return /<(!doctype\s+html|html[\s>])/i.test(new TextDecoder().decode(bytes.subarray(0, 1024)));
}
