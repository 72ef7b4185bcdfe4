import { gather, isBytes, type MessageDescription } from '../../src/extension-surface.js';
import {
  ServiceModelError,
  type EncoderSettings,
  type IncomingMessage,
  type MessageEncoder,
  type Packet,
} from '../../src/index.js';
import { isJsonType } from './body.js';
import { readFault } from './faults.js';
import { incomingMessage } from './incoming.js';
import type { RestOperationTable } from './operation-table.js';
import type { RestOperation } from './operation.js';
import { refuseSoapHeaders } from './soap-headers.js';
import { parseTarget } from './uri-template.js';

const isSuccess = ({ http }: Packet): boolean => http!.status! < 300;

/** Turns calls into requests, and responses into results. */
export function clientEncoder(table: RestOperationTable, settings: EncoderSettings): MessageEncoder {
  const routes = new Map<MessageDescription | undefined, RestOperation>();
  for (const route of table.routes) {
    const { request, reply } = route.operation;
    routes.set(request, route);
    if (reply) routes.set(reply, route);
  }

  function open(response: Packet): IncomingMessage {
    const { body, contentType, http } = response;
    // A browser hides the challenge of another origin, but a fault of ours always has a body.
    const isChallenge = http!.headers?.['www-authenticate'] !== undefined || (isBytes(body) && body.length === 0);
    if (http!.status === 401 && isChallenge) {
      throw new ServiceModelError(
        'SECURITY_FAILED',
        "It wants other credentials (HTTP 401). Check the binding's security.",
      );
    }
    return incomingMessage(response, {
      isFault: !isSuccess(response),
      readFault(operation) {
        // The runtime moves a packet's secrets to its message.
        const secrets = this.secrets ?? response.secrets;
        return readFault({ ...response, secrets }, routes.get(operation?.request), table.json, settings);
      },
      readValues(description) {
        const { reply } = routes.get(description)!;
        if (reply.isJson && !(isBytes(body) && (body.length === 0 || isJsonType(contentType)))) {
          const advice = 'A WCF operation answers in XML unless it has ResponseFormat = WebMessageFormat.Json.';
          throw new ServiceModelError('BINDING_MISMATCH', `It is ${contentType ?? 'of no type'}, not JSON. ${advice}`);
        }
        if (isBytes(body) && body.length === 0 && !reply.mayBeEmpty) {
          throw new ServiceModelError(
            'PROTOCOL_ERROR',
            `It is HTTP ${http!.status} with no body, but a result is due.`,
          );
        }
        if (reply.kind !== 'stream' && !isBytes(body)) this.discard!();
        return reply.read(response, settings);
      },
    });
  }

  /** With the id "recent", `orders/{id}` would run the operation of `orders/recent`. */
  function checkReaches(route: RestOperation, path: string): void {
    const target = parseTarget(path);
    const page = table.pageAt(route.method, target);
    const reached = table.find(route.method, target)?.route;
    if (reached === route && !page) return;
    const other = page ? `the page ${page}` : (reached?.operation.name ?? 'no operation');
    const message = `With these arguments, the URI of ${route.operation.name} is that of ${other}.`;
    throw new ServiceModelError('INVALID_VALUE', message);
  }

  return {
    encode(message) {
      const { body, http } = message;
      refuseSoapHeaders(message, http?.headers ?? {});
      const route = body.kind === 'values' ? routes.get(body.description) : undefined;
      if (body.kind !== 'values' || route === undefined) {
        throw new ServiceModelError('NOT_SUPPORTED', "The operation is left out in webHttpBinding's operations.");
      }
      const { path, ...content } = route.writeRequest(body.values, settings);
      if (route.variables.length > 0) checkReaches(route, path);
      const accept = route.reply.kind === 'stream' ? '*/*' : 'application/json';
      return { ...content, http: { ...http, method: route.method, path, headers: { accept, ...http?.headers } } };
    },
    decode: (response, body) => open({ ...response, body }),
    // Which operation a response belongs to is not known yet, and only a stream's comes without a JSON type.
    async decodeStream(response, stream) {
      const isStream = isSuccess(response) && response.contentType !== undefined && !isJsonType(response.contentType);
      return open(
        isStream ? response : { ...response, body: await gather(stream, { maxBytes: settings.maxMessageBytes }) },
      );
    },
  };
}
