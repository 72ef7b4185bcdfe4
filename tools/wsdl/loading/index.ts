import { fileURLToPath } from 'node:url';
import { refuseUnknownOptions, ServiceModelError } from '../../../src/errors.js';
import { checkCommonHeaders } from '../../../transports/web/client/common-headers.js';
import { shownAddress } from '../../reports.js';
import { Loader, type LoadedDocument } from './loader.js';
import { Budget, LOAD_OPTIONS, type LoadOptions } from './options.js';

export { LOAD_OPTIONS, type LoadedDocument, type LoadOptions };

/**
 * The documents of each source, its main one first. A source is a file, the URL of a WSDL, the address of a MEX
 * endpoint, or the address of a service that publishes either.
 */
export async function loadDocuments(
  sources: readonly (string | URL)[],
  options: LoadOptions = {},
): Promise<LoadedDocument[]> {
  refuseUnknownOptions('Loading metadata', options, LOAD_OPTIONS);
  checkCommonHeaders('headers', options.headers);
  const places = sources.map(locate);
  const budget = new Budget(options);
  const documents: LoadedDocument[] = [];
  try {
    for (const place of places) documents.push(...(await new Loader(place, options, budget).load()));
  } finally {
    budget.release();
  }
  return documents;
}

/** A source as the path of a file, or as a URL on the network. */
export function locate(source: string | URL): string | URL {
  const invalid = (message: string): Error => new ServiceModelError('INVALID_CONFIGURATION', message);
  if (typeof source !== 'string' && !(source instanceof URL))
    throw invalid('A source is the path of a file, or a URL.');
  const text = String(source);
  if (/^\s*</.test(text)) throw invalid('A source is the path of a file, or a URL, and not the XML itself.');
  if (!/^[a-z][\w.+-]+:\/\//i.test(text)) return text;
  if (!URL.canParse(text)) throw invalid(`"${shownAddress(text)}" is not a URL.`);
  const url = new URL(text.replace(/^ws(s?):/i, 'http$1:'));
  if (url.protocol === 'file:') return fileURLToPath(url);
  if (url.username || url.password) {
    throw invalid(`The address for ${url.host} holds a user name or password. Give them as credentials instead.`);
  }
  if (/^(https?|net\.tcp):$/.test(url.protocol)) return url;
  throw new ServiceModelError('NOT_SUPPORTED', `Metadata comes over http, https or net.tcp, and not from ${text}.`);
}
