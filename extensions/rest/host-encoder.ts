import { gather, isBytes, quote, runInSlices, type TimeSlice } from '../../src/extension-surface.js';
import {
  ServiceModelError,
  type EncoderSettings,
  type HttpHeaders,
  type IncomingMessage,
  type MessageEncoder,
  type MessageFault,
  type OutgoingMessage,
  type Packet,
} from '../../src/index.js';
import { isJsonType } from './body.js';
import { joinLists, withCaching } from './caching.js';
import { writeFault } from './faults.js';
import { incomingMessage } from './incoming.js';
import type { Match, PageName, RestOperationTable } from './operation-table.js';
import type { RestOperation } from './operation.js';
import { refuseSoapHeaders } from './soap-headers.js';
import { codesOfStatus } from './statuses.js';
import { isSpeltRight } from './spelling.js';
import { parseTarget, type Target } from './uri-template.js';

/** What a host does besides running operations. */
export interface HostSettings extends EncoderSettings {
  /** The transport knows who every caller is. */
  readonly authenticates: boolean;
  readonly pages: Readonly<Record<PageName, () => Packet>>;
}

/** The answer to a request that runs no operation. As a message's violation, it comes back to the encoder unchanged. */
interface DirectAnswer extends MessageFault {
  readonly headers?: HttpHeaders | undefined;
  readonly page?: Packet;
}

const EXPOSED = 'access-control-expose-headers';

const refusal = (status: number, reason: string, headers?: HttpHeaders): DirectAnswer => ({
  codes: codesOfStatus(status),
  reason,
  headers,
});

/** Turns requests into calls, and results into responses. */
export class HostEncoder implements MessageEncoder {
  readonly #table: RestOperationTable;
  readonly #settings: HostSettings;
  /** By the `http` of a request, which stays the same object when the runtime copies the packet. */
  readonly #routes = new WeakMap<object, RestOperation>();

  constructor(table: RestOperationTable, settings: HostSettings) {
    this.#table = table;
    this.#settings = settings;
  }

  decode(request: Packet, body: Uint8Array): IncomingMessage {
    return this.#open(request, this.#find(request), body);
  }

  async decodeStream(request: Packet, stream: AsyncIterable<Uint8Array>): Promise<IncomingMessage> {
    const found = this.#find(request);
    const isJson = 'route' in found && found.route.request.isJson;
    return this.#open(
      request,
      found,
      isJson ? await gather(stream, { maxBytes: this.#settings.maxMessageBytes }) : stream,
    );
  }

  encode(message: OutgoingMessage, request: Packet): Packet {
    const { body, http } = message;
    const route = this.#routes.get(request.http!);
    const own = Object.entries(http?.headers ?? {}).filter(([, value]) => value !== undefined);
    const headers: HttpHeaders = Object.fromEntries(own.map(([name, value]) => [name.toLowerCase(), value]));
    const spellings = own.map(([name]) => name).filter((name) => !(name in headers));
    refuseSoapHeaders(message, headers);
    // A string of a user's that a browser took for HTML would run as a page of this origin.
    headers['x-content-type-options'] ??= 'nosniff';
    if (body.kind === 'fault') {
      const fault: DirectAnswer = body.fault;
      if (fault.page) return fault.page;
      const response = writeFault(fault, route, this.#table.json, this.#settings);
      // They describe the reply that the handler meant to give.
      const { 'content-type': type, 'content-encoding': coding, etag, ...kept } = headers;
      const all = { ...kept, ...fault.headers, ...response.http!.headers, 'cache-control': 'no-store' };
      // A page of another origin sees only the headers that are listed.
      const exposed = joinLists(kept[EXPOSED], ...Object.keys(response.http!.headers ?? {})) || undefined;
      const status = http?.status ?? response.http!.status;
      return {
        ...response,
        http: { status, statusText: http?.statusText, headers: { ...all, [EXPOSED]: exposed }, spellings },
      };
    }
    if (body.kind !== 'values' || !route) throw new ServiceModelError('NOT_SUPPORTED', 'webHttpBinding sends no XML.');
    const response = {
      ...route.reply.write(body.values, this.#settings),
      http: { status: http?.status ?? route.status, statusText: http?.statusText, headers, spellings },
    };
    if (route.method !== 'GET') return response;
    return withCaching(response, request.http!.headers!, route.cache, this.#settings.authenticates);
  }

  #find({ http }: Packet): Match | DirectAnswer {
    const { method = 'POST', path = '' } = http!;
    let target: Target;
    try {
      target = parseTarget(path);
    } catch {
      return refusal(400, 'The URI has a percent-encoding that is not UTF-8.');
    }
    const routed = method === 'HEAD' ? 'GET' : method;
    const page = this.#table.pageAt(routed, target);
    if (page && isSpeltRight(http!, [{ kind: 'literal', literals: [page] }], page))
      return { codes: [], reason: '', page: this.#settings.pages[page]() };
    const match = this.#table.find(routed, target);
    if (match && isSpeltRight(http!, match.route.template.segments, match.route.template.text)) return match;
    const allow = match ? '' : this.#table.methodsAt(target).join(', ');
    // A path that reaches no operation may still have been meant for one with a secret in it.
    const maySayPath = !this.#table.routes.some((route) => route.hasSecretUri);
    const where = maySayPath ? quote(`/${target.segments.join('/')}`) : 'the URI';
    if (allow) return refusal(405, `${maySayPath ? where : 'The URI'} takes ${allow}, not ${method}.`, { allow });
    return refusal(404, `${this.#table.contract.name} has no operation at ${where}.`);
  }

  #open(request: Packet, found: Match | DirectAnswer, body: Packet['body']): IncomingMessage {
    const packet = { ...request, body };
    if (!('route' in found)) return incomingMessage(packet, { violation: found });
    const { route, texts } = found;
    const { action, wrapper, parts } = route.operation.request;
    if (route.request.isJson && isBytes(body) && body.length > 0 && !isJsonType(request.contentType)) {
      const reason = `The body must be application/json, not ${quote(request.contentType ?? 'of no type')}.`;
      return incomingMessage(packet, { violation: refusal(415, reason, { accept: 'application/json' }) });
    }
    this.#routes.set(request.http!, route);
    const weigh = (weight: number): void => void (message.weight = weight);
    const read = (slice?: TimeSlice): unknown[] => route.readRequest(texts, packet, this.#settings, { weigh, slice });
    const message: IncomingMessage & { weight?: number } = incomingMessage(packet, {
      action,
      bodyElement: () => wrapper ?? parts[0],
      weight: isBytes(body) ? body.length : 0,
      readValues: () => read(),
      readValuesInSlices: () => runInSlices(read),
    });
    return message;
  }
}
