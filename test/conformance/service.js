// The contract, service and bindings of the conformance suite. The test and its host's thread both load this.
import {
  FaultError,
  customBinding,
  dataContract,
  enumContract,
  member,
  operation,
  param,
  serviceContract,
  t,
} from 'channel-factory';
import { basicHttpBinding, httpTransport, wsHttpBinding } from 'channel-factory/http';
import { memoryBinding } from 'channel-factory/memory';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

const HTTP = 'http://127.0.0.1:0';
const TCP = 'net.tcp://127.0.0.1:0';
const WS = 'ws://127.0.0.1:0';
const unsecured = (make, fixed) => (options) => make({ security: 'none', ...fixed, ...options });

/** By name: where the binding listens, and how it is made. */
export const bindings = {
  basicHttp: [HTTP, unsecured(basicHttpBinding)],
  wsHttp: [HTTP, unsecured(wsHttpBinding)],
  'wsHttp, binary': [HTTP, unsecured(wsHttpBinding, { encoding: 'binary' })],
  'SOAP 1.2 without addressing': [HTTP, unsecured(customBinding, { transport: httpTransport(), addressing: 'none' })],
  'basicHttp, streamed': [HTTP, unsecured(basicHttpBinding, { transferMode: 'streamed' })],
  netTcp: [TCP, unsecured(netTcpBinding)],
  'netTcp, streamed': [TCP, unsecured(netTcpBinding, { transferMode: 'streamed' })],
  webSocket: [WS, unsecured(webSocketBinding)],
  'webSocket, text': [WS, unsecured(webSocketBinding, { encoding: 'text' })],
  'webSocket, streamed': [WS, unsecured(webSocketBinding, { transferMode: 'streamed' })],
  'netTcp, protobuf': [TCP, unsecured(netTcpBinding, { encoding: 'protobuf' })],
  'webSocket, protobuf': [WS, unsecured(webSocketBinding, { encoding: 'protobuf' })],
  'wsHttp, protobuf': [HTTP, unsecured(wsHttpBinding, { encoding: 'protobuf' })],
  memory: ['memory://conformance', unsecured(memoryBinding)],
};

export const HOST_LIMITS = { maxMessageBytes: 300_000, maxDepth: 40 };

const namespace = 'urn:conformance';
const numbered = (types) =>
  Object.fromEntries(Object.entries(types).map(([key, type], index) => [key, member(type, { order: index + 1 })]));
const Status = enumContract({ name: 'Status', namespace, members: ['Created', 'Shipped'] });
const Line = dataContract({
  name: 'Line',
  namespace,
  members: numbered({ sku: t.string, quantity: t.int, price: t.decimal }),
});
const Order = dataContract({
  name: 'Order',
  namespace,
  members: numbered({
    id: t.long,
    key: t.guid,
    placed: t.dateTime,
    status: Status,
    note: t.nullable(t.string),
    label: t.bytes,
    lines: t.array(Line),
  }),
});
const Link = dataContract({ name: 'Link', namespace, members: numbered({ next: t.nullable(t.lazy(() => Link)) }) });
export const Overdrawn = dataContract({ name: 'Overdrawn', namespace, members: { missing: t.decimal } });

const takes = (types, returns, rest) =>
  operation({ params: Object.entries(types).map(([name, type]) => param(name, type)), returns, ...rest });

const Base = serviceContract({
  name: 'IBase',
  namespace: 'urn:base',
  operations: { pow: takes({ x: t.double, y: t.double }, t.double) },
});

export const Conformance = serviceContract({
  name: 'IConformance',
  namespace,
  extends: [Base],
  operations: {
    echoOrder: takes({ order: Order }, Order),
    echoText: takes({ text: t.string }, t.string),
    countLinks: takes({ link: Link }, t.int),
    add: [
      takes({ a: t.int, b: t.int }, t.int, { name: 'AddInt' }),
      takes({ a: t.string, b: t.string }, t.string, { name: 'AddString' }),
    ],
    close: takes({}),
    post: takes({ key: t.string }, undefined, { oneWay: true }),
    awaitPost: takes({ key: t.string }, t.string),
    withdraw: takes({ amount: t.decimal }, undefined, { faults: [Overdrawn] }),
    refuse: takes({ reason: t.string }),
    crash: takes({}),
    wrongResult: takes({}, t.int),
    echoHeader: takes({}, t.nullable(t.string)),
  },
});

export function createService() {
  const posts = new Map();
  const postOf = (key) => {
    if (!posts.has(key)) {
      const post = {};
      post.arrived = new Promise((resolve) => (post.arrive = resolve));
      posts.set(key, post);
    }
    return posts.get(key);
  };
  const countLinks = (link) => (link ? 1 + countLinks(link.next) : 0);
  return {
    pow: (x, y) => x ** y,
    echoOrder: async (order) => order,
    echoText: (text) => text,
    countLinks,
    add: { AddInt: (a, b) => a + b, AddString: (a, b) => `${a}|${b}` },
    close() {},
    post: (key) => postOf(key).arrive(key),
    awaitPost: (key) => postOf(key).arrived,
    withdraw(amount) {
      throw new FaultError('Not enough money', { type: Overdrawn, detail: { missing: amount } });
    },
    refuse(reason) {
      throw new FaultError(reason, { codes: ['Sender', { name: 'Holiday', namespace: 'urn:codes' }] });
    },
    crash() {
      throw new Error('the password is hunter2');
    },
    wrongResult: () => 'seven',
    echoHeader({ headers, replyHeaders }) {
      replyHeaders.add({ name: 'Ticket', namespace, type: t.int, value: 7 });
      return headers.get('Tenant', namespace) ?? null;
    },
  };
}
