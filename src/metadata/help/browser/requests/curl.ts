import { shellWord } from '../../shell-word.js';
import type { FilledRequest } from './send.js';

/** The command that makes the same request. `logOn` is already in the shell's syntax. */
export function curlLine({ method, url, body, repliesWithStream }: FilledRequest, logOn: string | undefined): string {
  // curl takes brackets and braces for a list of addresses.
  const start = ['curl', /[[\]{}]/.test(url) && '--globoff', method !== 'GET' && `-X ${method}`, shellWord(url)];
  const content = body?.content;
  const lines = [
    start.filter(Boolean).join(' '),
    logOn,
    body && `-H ${shellWord(`Content-Type: ${body.type}`)}`,
    // Unlike --data, --data-raw does not take "@name" for a file.
    typeof content === 'string' && `--data-raw ${shellWord(content)}`,
    typeof content === 'object' && `--data-binary ${shellWord(`@./${content.name}`)}`,
    repliesWithStream && '-o reply.bin',
  ];
  return lines.filter(Boolean).join(' \\\n  ');
}
