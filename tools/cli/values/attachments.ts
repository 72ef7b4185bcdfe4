// Attachments as files.
import { join, resolve } from 'node:path';
import { InvalidArgumentError } from 'commander';
import type { Attachment } from '../../../src/contract/message.js';
import { parseContentType } from '../../../src/packet/content-type.js';
import { readInput } from '../../files/read.js';
import { writeOutput } from '../../files/write.js';
import { notice, tell } from '../output.js';

const MAX_NAME_LENGTH = 100;
const files = new Map<string, Uint8Array>();

/** A file's bytes. They are the same array each time, so that a value refers to the attachment of the same file. */
export function bytesOfFile(path: string): Uint8Array {
  const key = resolve(path);
  if (!files.has(key)) files.set(key, readInput(path));
  return files.get(key)!;
}

/** Parses one `--attach FILE;type=TYPE;id=ID`, in the form of curl's. */
export function addAttachment(text: string, earlier: readonly Attachment[] = []): Attachment[] {
  const { parameters } = parseContentType(text);
  if ([...parameters.keys()].some((name) => name !== 'type' && name !== 'id')) {
    throw new InvalidArgumentError('It must be FILE, and then ;type=TYPE or ;id=ID if you need them.');
  }
  const bytes = bytesOfFile(text.split(';', 1)[0]!);
  return [...earlier, { bytes, contentType: parameters.get('type'), id: parameters.get('id') }];
}

/** Writes a reply's attachments to a folder. Without one, it tells of those that `result` does not show. */
export function saveAttachments(attachments: readonly Attachment[], folder: string | undefined, result: unknown): void {
  if (folder === undefined) {
    const shown = attachments.length > 0 ? valuesIn(result) : undefined;
    const count = attachments.filter(({ bytes }) => !shown!.has(bytes)).length;
    if (count > 0) notice(`The reply has attachments beside its result (${count}). Use --save-attachments FOLDER.`);
    return;
  }
  attachments.forEach(({ bytes, id = '', contentType = 'no type', headers }, index) => {
    const name = parseContentType(headers?.['content-disposition'] ?? '').parameters.get('filename') ?? id;
    // The service chose the name, so it must not lead out of the folder.
    const path = join(folder, `${index + 1}-${name.slice(-MAX_NAME_LENGTH).replace(/[^\p{L}\p{N}._-]/gu, '_')}`);
    writeOutput(path, bytes);
    tell(`attachment: ${path} (${parseContentType(contentType).mediaType.replace(/[^ -~]/g, '')})`);
  });
}

function valuesIn(root: unknown): Set<unknown> {
  const values = new Set([root]);
  for (const value of values) {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) continue;
    for (const [key, inner] of value instanceof Map ? value : Object.entries(value)) {
      // A manual call prints only its message's body.
      if (key !== 'attachments' || value !== root) values.add(inner);
    }
  }
  return values;
}
