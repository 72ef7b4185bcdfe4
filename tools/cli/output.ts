// Results go to stdout. Everything else goes to stderr, so that a pipe gets only what it came for.
import { messageOf, ServiceModelError } from '../../src/errors.js';
import { printable, printableLines } from '../../src/reporting/printable.js';
import { secretHider, withoutQueries } from '../../src/reporting/secrets.js';

/** Work that ends sooner than this shows no progress. A log keeps every line, so it waits longer than a terminal. */
const QUIET_MS = process.stderr.isTTY ? 500 : 5000;

/** The library's errors name its options. Here the user needs the flags that set them. */
const FLAGS: readonly [RegExp, string][] = [
  [/\b(Raise|raise) maxMessageBytes\b/g, '$1 --max-message-bytes'],
  [/\b(Raise|raise) maxDocuments\b/g, '$1 --max-documents'],
  [/\b(Raise|raise) maxBytes\b/g, '$1 --max-bytes'],
  [/\b(Raise|raise) (sendTimeoutMs|openTimeoutMs|timeoutMs)\b/g, '$1 --timeout'],
  [/Raise the call's timeoutMs or the binding's sendTimeoutMs/g, 'Raise --timeout'],
  [/set allowInsecure(Transport|Proxy)\b/g, 'give --allow-insecure'],
  [/import with allowInsecureTransport/g, 'give --allow-insecure'],
  [/(import|load the file) with allowWeakAlgorithms|set "allowWeakAlgorithms: true"/g, 'give --allow-weak-algorithms'],
  [/Give it in "identity: \{ certificate \}"/g, 'Give --service-cert FILE'],
  [/allow the network \(allowNetwork\)/g, 'give --allow-network'],
  [/Give credentials for that\./g, 'Give --user NAME, --kerberos, or a token in CHANNEL_FACTORY_TOKEN.'],
  [/Set clientCredential to "(\w+)"(?: or "\w+")*/g, 'Give --security $1'],
  [/Use (basicHttp|wsHttp|webSocket)Binding\((\{ security \})?\)/g, 'Give --binding $1'],
  [/Use wsHttpBinding\(\{ security, encoding: 'binary' \}\)/g, 'Give --binding wsHttp --encoding binary'],
  [/, or customBinding with addressing: 'none'/g, ', or --binding soap12'],
  [/"?tls\.ca"?/g, '--ca'],
  [/Give "tls: \{ cert, key \}" or "tls: \{ pfx \}"/g, 'Give --cert and --key, or --pfx'],
  [/Use netTcpBinding\(\{ transferMode: '(\w+)' \}\)/g, 'Give --transfer-mode $1'],
  [
    /Set security of netTcpBinding to .{0,300}?service(?=\.|$)|Set security of netTcpBinding to .{0,300}?for TLS(?=\.|$| \()/g,
    'Give the --security that it has: windows (the default in .NET), transport (TLS) or none',
  ],
];

let showsProgressLine = false;
const secrets = new Set<string>();

/** Keeps these out of all that is not a result, whoever echoes them. */
export function keepSecret(...texts: readonly string[]): void {
  for (const text of texts) if (text !== '') secrets.add(text);
}

/** Prints a result. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${process.stdout.isTTY ? printableLines(text) : text}\n`);
}

/** Prints something that is not a result. Its further lines are indented, so that none can pass for a message. */
export function tell(text: string): void {
  clearProgress();
  process.stderr.write(`${printableLines(hidden(text)).replace(/\r?\n/g, '\n  ')}\n`);
}

/** Prints something that the user should know, but that does not stop the work. */
export function notice(text: string): void {
  tell(`notice: ${printable(withFlags(text))}`);
}

/** Prints an error, and sets the exit code. */
export function reportFailure(error: unknown): void {
  const isExpected = error instanceof ServiceModelError || (error instanceof Error && 'syscall' in error);
  tell(`error: ${isExpected || !(error instanceof Error) ? withFlags(messageOf(error)) : error.stack}`);
  process.exitCode = 1;
}

/** The error for a command line that cannot work. */
export function usageError(message: string, cause?: unknown): ServiceModelError {
  return new ServiceModelError('INVALID_CONFIGURATION', message, { cause });
}

/** Runs `work`, which says what it is doing through `step`. If it is slow, a terminal shows that on one line. */
export async function withProgress<T>(work: (step: (text: string) => void) => Promise<T>): Promise<T> {
  const start = performance.now();
  let current = '';
  let shown = '';
  const show = (): void => {
    const elapsed = performance.now() - start;
    if (elapsed < QUIET_MS || current === '') return;
    if (process.stderr.isTTY) {
      const line = printable(`${Math.floor(elapsed / 1000)}s ${current}`).slice(0, (process.stderr.columns || 80) - 1);
      process.stderr.write(`\r\x1b[K${line}`);
      showsProgressLine = true;
    } else if (shown !== current) {
      tell(`${(shown = current)} ...`);
    }
  };
  const timer = setInterval(show, 250);
  try {
    return await work((text) => {
      current = hidden(text);
      show();
    });
  } finally {
    clearInterval(timer);
    clearProgress();
  }
}

/** "1 contract", "2 contracts". */
export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

function hidden(text: string): string {
  return secretHider([...secrets], { keepsWords: true })(withoutQueries(text));
}

function withFlags(message: string): string {
  return FLAGS.reduce((text, [option, flag]) => text.replace(option, flag), message);
}

function clearProgress(): void {
  if (showsProgressLine) process.stderr.write('\r\x1b[K');
  showsProgressLine = false;
}
