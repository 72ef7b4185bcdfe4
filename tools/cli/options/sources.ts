// Reading a service's metadata, for every command that takes a SOURCE.
import { Option, type Command } from 'commander';
import type { HttpHeaders } from '../../../src/message/http-properties.js';
import { secretsIn } from '../../../transports/web/secrets.js';
import { defined } from '../../bindings/choice.js';
import type { ImportOptions, ImportResult } from '../../wsdl/index.js';
import { keepSecret, notice, usageError, withProgress } from '../output.js';
import { offeredCredentials, tlsOf, type CredentialFlags } from './credentials.js';
import { positive, repeated } from './parsers.js';

/** The values of the options that `addSourceOptions` adds. */
export interface SourceFlags extends CredentialFlags {
  readonly allowNetwork?: boolean;
  readonly proxy?: string;
  readonly httpHeader?: readonly string[];
  readonly timeout?: number;
  readonly maxDocuments?: number;
  readonly maxBytes?: number;
}

const PROXY_VARIABLE = 'CHANNEL_FACTORY_PROXY';
const HEADERS_VARIABLE = 'CHANNEL_FACTORY_HTTP_HEADERS';

/** What a SOURCE is, for help texts. */
export const SOURCE_HELP = 'a WSDL file or URL, a MEX address, or the address of a service that publishes either';

/** Adds the options. */
export function addSourceOptions(command: Command): Command {
  return command
    .optionsGroup('Metadata and network:')
    .option('--allow-network', "let a file's imports be fetched from the network")
    .addOption(new Option('--proxy <url>', 'an HTTP proxy').env(PROXY_VARIABLE).argParser(parseProxy))
    .option(
      '-H, --http-header <line>',
      `an HTTP header, as "Name: value" (repeatable); keys belong in ${HEADERS_VARIABLE}, one to a line`,
      repeated,
    )
    .option('--timeout <seconds>', 'how long to wait (default: 60)', positive)
    .option('--max-documents <count>', 'the most documents to read (default: 1000)', positive)
    .option('--max-bytes <count>', 'the most bytes of them (default: 64 MiB)', positive);
}

/** Imports the sources, showing progress and notices. */
export async function importSources(
  sources: readonly string[],
  flags: SourceFlags,
  more: ImportOptions = {},
): Promise<ImportResult> {
  const { importWsdl } = await import('../../wsdl/index.js');
  const { allowNetwork, proxy, timeout, maxDocuments, maxBytes, allowInsecure } = flags;
  const options = defined({
    allowNetwork,
    proxy,
    headers: httpHeadersOf(flags),
    maxDocuments,
    maxBytes,
    timeoutMs: timeout && timeout * 1000,
    allowInsecureTransport: allowInsecure,
    allowWeakAlgorithms: flags.allowWeakAlgorithms,
    credentials: sources.some(isRemote) ? await offeredCredentials(flags) : undefined,
    tls: tlsOf(flags),
  });
  return withProgress((step) =>
    importWsdl(sources, {
      ...options,
      onNotice: notice,
      onProgress: (location) => step(`Reading ${location}`),
      ...more,
    }),
  );
}

/** Imports a source for a command that is after something else. Its notices are shown only if that fails. */
export async function importQuietly(source: string, flags: SourceFlags): Promise<ImportResult> {
  const notices: string[] = [];
  try {
    return await importSources([source], flags, { onNotice: (text) => notices.push(text) });
  } catch (error) {
    for (const text of notices) if (!String(error).includes(text)) notice(text);
    throw error;
  }
}

/** The HTTP headers of the environment and the flags, if there are any. */
export function httpHeadersOf({ httpHeader = [] }: SourceFlags): HttpHeaders | undefined {
  const lines = [...(process.env[HEADERS_VARIABLE]?.split('\n') ?? []), ...httpHeader].filter((line) => line.trim());
  const headers = lines.map((line) => {
    const colon = line.indexOf(':');
    if (colon < 1) throw usageError('An HTTP header is written "Name: value".');
    const [name, value] = [line.slice(0, colon).trim(), line.slice(colon + 1).trim()];
    for (const secret of secretsIn({ [name.toLowerCase()]: value })) keepSecret(secret);
    return [name, value];
  });
  return headers.length > 0 ? Object.fromEntries(headers) : undefined;
}

function parseProxy(url: string): string {
  if (!url.includes('@') || url === process.env[PROXY_VARIABLE]) return url;
  throw usageError(`A secret is never an argument. Put a proxy's URL that has a password in ${PROXY_VARIABLE}.`);
}

/** Whether nobody on the way could change what a source says. */
export function isTrustedSource(source: string): boolean {
  return !isRemote(source) || /^(https|wss):/i.test(source);
}

/** Whether a source is on the network. */
export function isRemote(source: string): boolean {
  return /^(?!file:)[a-z][\w.+-]+:\/\//i.test(source);
}
