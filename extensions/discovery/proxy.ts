import { createTextReader, parseXmlDocument } from '../../src/extension-surface.js';
import {
  FaultError,
  operation,
  param,
  serviceContract,
  ServiceModelError,
  t,
  type Message,
  type OperationContext,
  type QualifiedName,
  type Service,
} from '../../src/index.js';
import { receiveAnnouncements, type AnnouncementListener } from './announcements.js';
import { Directory, type DiscoveryProxyOptions } from './directory.js';
import { toMessage } from './managed.js';
import { malformed, readBody } from './messages.js';
import type { Announcement, AppSequence, EndpointMetadata, Question } from './metadata.js';
import { readSequence } from './sequence.js';
import type { UdpDiscoveryEndpoint } from './udp.js';
import { DIALECTS, actionOf, type Dialect, type MessageKind } from './versions.js';

/** Many times the largest endpoint that may be described. A binding would let in far more. */
const MAX_REQUEST_CHARACTERS = 256 * 1024;

const { '1.1': V11, april2005: V2005 } = DIALECTS;
const params = [param('message', t.message)] as const;
const asking = (dialect: Dialect, kind: Question['kind']) =>
  operation({
    action: actionOf(dialect, kind),
    replyAction: actionOf(dialect, `${kind}Matches`),
    params,
    returns: t.message,
  });
const telling = (dialect: Dialect, kind: MessageKind) =>
  operation({ action: actionOf(dialect, kind), oneWay: true, params });

/** The contract of a discovery proxy. One endpoint takes probes, resolves and announcements, in both versions. */
export const DiscoveryProxy = serviceContract({
  name: 'DiscoveryProxy',
  namespace: V11.namespace,
  operations: {
    probe: asking(V11, 'Probe'),
    resolve: asking(V11, 'Resolve'),
    hello: telling(V11, 'Hello'),
    bye: telling(V11, 'Bye'),
    probeApril2005: asking(V2005, 'Probe'),
    resolveApril2005: asking(V2005, 'Resolve'),
    helloApril2005: telling(V2005, 'Hello'),
    byeApril2005: telling(V2005, 'Bye'),
  },
});

/** The service for `DiscoveryProxy`. */
export interface DiscoveryProxyService extends Service<typeof DiscoveryProxy>, AsyncDisposable {
  /** The endpoints that it knows now. */
  endpoints(): EndpointMetadata[];
  /** Also learns from announcements over UDP, until its host closes. */
  listenOn(udp: UdpDiscoveryEndpoint): Promise<AnnouncementListener>;
}

/** A discovery proxy that learns of endpoints from their announcements, and keeps them in memory. */
export function discoveryProxyService(options: DiscoveryProxyOptions = {}): DiscoveryProxyService {
  const directory = new Directory(options);
  const listeners = new Set<AnnouncementListener>();

  const answer = (dialect: Dialect) => async (request: Message) => {
    const question = read(dialect, request) as Question;
    if (question.kind === 'Probe' && question.probe.matchBy === undefined) {
      const reason = 'The matching rule specified is not supported.';
      throw senderFault(dialect, reason, { name: 'MatchingRuleNotSupported', namespace: dialect.namespace });
    }
    return toMessage(dialect, { kind: `${question.kind}Matches`, matches: await directory.matchesOf(question) });
  };
  const learn = (dialect: Dialect) => (request: Message, context: OperationContext) =>
    directory.learn(read(dialect, request) as Announcement, context, sequenceOf(dialect, request));

  return {
    probe: answer(V11),
    resolve: answer(V11),
    hello: learn(V11),
    bye: learn(V11),
    probeApril2005: answer(V2005),
    resolveApril2005: answer(V2005),
    helloApril2005: learn(V2005),
    byeApril2005: learn(V2005),
    endpoints: () => directory.endpoints(),
    async listenOn(udp) {
      const listener = await receiveAnnouncements(udp, (each, sequence) => directory.learn(each, undefined, sequence));
      listeners.add(listener);
      const close = (): Promise<void> => listener.close().finally(() => listeners.delete(listener));
      return { address: listener.address, close, [Symbol.asyncDispose]: close };
    },
    async [Symbol.asyncDispose]() {
      await Promise.all([...listeners].map((listener) => listener.close()));
    },
  };
}

function read(dialect: Dialect, { action, body }: Message): unknown {
  return blamingSender(dialect, () => readBody(createTextReader(bounded(body)), dialect, action));
}

function sequenceOf(dialect: Dialect, { headers }: Message): AppSequence | undefined {
  const header = headers?.find(
    (each) => 'name' in each && each.name === 'AppSequence' && each.namespace === dialect.namespace,
  );
  return header && 'xml' in header
    ? blamingSender(dialect, () => readSequence(parseXmlDocument(bounded(header.xml))))
    : undefined;
}

function bounded(xml: string): string {
  if (xml.length <= MAX_REQUEST_CHARACTERS) return xml;
  throw malformed(`may have at most ${MAX_REQUEST_CHARACTERS} characters`);
}

function blamingSender<Result>(dialect: Dialect, reading: () => Result): Result {
  try {
    return reading();
  } catch (error) {
    throw error instanceof ServiceModelError ? senderFault(dialect, error.message) : error;
  }
}

function senderFault({ namespace }: Dialect, reason: string, ...subcodes: QualifiedName[]): FaultError {
  return new FaultError(reason, { codes: ['Sender', ...subcodes], action: `${namespace}/fault` });
}
