import type { Command } from 'commander';
import { ServiceModelError } from '../../../src/errors.js';
import { printable } from '../../../src/reporting/printable.js';
import { IncomingStringTable, printXml, type XmlElement } from '../../../src/xml/index.js';
import { isFramed, readConnection, type Captured } from '../capture/framing.js';
import { expand, readMessage, unspell } from '../capture/payloads.js';
import { readFileArgument } from '../input.js';
import { print, usageError } from '../output.js';

const EXAMPLES = `
The file may hold a net.tcp connection from its first byte (either direction, or both), or one
message of binary XML such as an HTTP body. It may be raw bytes, hexadecimal or base64.

Examples:
  channel-factory decode stream.bin     # in Wireshark: Follow TCP Stream, Raw, Save as
  channel-factory decode body.msbin1
  echo QAFhmQJoaQ== | channel-factory decode -`;

/** Files that people will try, by their first bytes. */
const OTHER_FORMATS: readonly [start: RegExp, advice: string][] = [
  [/^$/, 'is empty.'],
  [
    /^(\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1|\n\r\r\n)/,
    'is a packet capture. In Wireshark, choose Follow TCP Stream and Raw, and save that.',
  ],
  [/^(HTTP\/1|POST |GET )/, 'has HTTP headers. Save the body alone.'],
];

/** `decode FILE` */
export function define(command: Command): void {
  command
    .description('Print captured net.tcp or .NET binary XML as readable XML.')
    .argument('<file>', 'the capture, or - for stdin')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

async function run(path: string): Promise<void> {
  const { content, source } = await readFileArgument(path);
  const start = Buffer.from(content.subarray(0, 8)).toString('latin1');
  const [, advice] = OTHER_FORMATS.find(([pattern]) => pattern.test(start)) ?? [];
  if (advice) throw usageError(`${source} ${advice}`);

  let messages = 0;
  try {
    for (const item of decode(expand(unspell(content)))) {
      if ('note' in item) print(comment(item.note));
      else if (item.from)
        print(`${comment(`message ${++messages}, from the ${item.from}`)}\n${printXml(item.message)}`);
      else print(printXml(item.message));
    }
  } catch (cause) {
    if (!(cause instanceof ServiceModelError)) throw cause;
    const place = messages > 0 ? `, after message ${messages}` : '';
    throw new ServiceModelError(cause.code, `Cannot decode ${source}${place}: ${cause.message}`, { cause });
  }
}

function decode(bytes: Uint8Array): Iterable<Captured> {
  // The first message of a session begins with the size of its strings, which may be any byte.
  let failure: unknown;
  for (const table of [undefined, new IncomingStringTable()]) {
    try {
      const message: XmlElement = readMessage(bytes, table);
      return [{ message, from: undefined }];
    } catch (error) {
      failure ??= error;
    }
  }
  if (isFramed(bytes)) return readConnection(bytes);
  if (!(failure instanceof ServiceModelError)) throw failure;
  throw new ServiceModelError(
    failure.code,
    `It is not the start of a net.tcp connection, nor binary XML. ${failure.message}`,
    { cause: failure },
  );
}

function comment(text: string): string {
  return `<!-- ${printable(text).replace(/-(?=-)/g, '- ')} -->`;
}
