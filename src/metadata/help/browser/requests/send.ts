// Makes a form's request, and shows its response.
import { layOutJson } from '../../json-layout.js';
import { make, status } from '../dom.js';

/** A stream may have no end, and the page keeps what it reads. */
const MAX_RESPONSE_BYTES = 64 * 1024 * 1024;
/** More text than this would stall the page, so it is offered as a file. */
const MAX_SHOWN_BYTES = 256 * 1024;

/** A request as a form holds it. */
export interface FilledRequest {
  readonly method: string;
  readonly url: string;
  readonly body: { readonly type: string; readonly content: string | File } | undefined;
  readonly repliesWithStream: boolean;
}

/** JSON with this indentation. Any other text stays as it is. */
export function indented(text: string, indent: string): string {
  try {
    JSON.parse(text);
    return layOutJson(text, indent);
  } catch {
    return text;
  }
}

async function readBody(response: Response): Promise<Blob> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  const reader = response.body?.getReader();
  let size = 0;
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    size += chunk.length;
    if (size > MAX_RESPONSE_BYTES) {
      void reader!.cancel();
      throw new Error(`The response is over ${MAX_RESPONSE_BYTES / 2 ** 20} MB. Use the curl line.`);
    }
    chunks.push(chunk);
  }
  // Never the response's own type: opened as HTML, it would run as a page of this origin.
  return new Blob(chunks, { type: 'application/octet-stream' });
}

async function bodyView(response: Response): Promise<HTMLElement[]> {
  const body = await readBody(response);
  if (body.size === 0) return [];
  const type = response.headers.get('content-type') ?? '';
  if (/^text\/|json|xml/i.test(type) && body.size <= MAX_SHOWN_BYTES) {
    const text = await body.text();
    return [make('pre', {}, /json/i.test(type) ? indented(text, '  ') : text)];
  }
  const link = make('a', { href: URL.createObjectURL(body), download: 'reply.bin' }, `Save ${body.size} bytes`);
  return [make('p', {}, link)];
}

/** Gives what to show below the form. The browser adds the log-on by which it got the page. */
export async function send({ method, url, body }: FilledRequest): Promise<HTMLElement[]> {
  const start = performance.now();
  const response = await fetch(url, {
    method,
    headers: body ? { 'content-type': body.type } : {},
    body: body?.content,
    cache: 'no-store',
    redirect: 'manual',
  });
  if (response.type === 'opaqueredirect') return [status('muted', 'A redirect, which the page does not follow.')];
  const shown = await bodyView(response);
  const outcome = `${response.status} ${response.statusText} in ${Math.round(performance.now() - start)} ms`;
  const headers = [...response.headers].map(([name, value]) => `${name}: ${value}`).join('\n');
  return [
    status(response.ok ? 'good' : 'bad', outcome),
    ...shown,
    make('details', {}, make('summary', {}, 'Response headers'), make('pre', {}, headers)),
  ];
}
