// One service on every transport, for tests, their worker threads and their child processes.
import { ServiceHost, dataContract, operation, param, serviceContract, t } from 'channel-factory';
import { basicHttpBinding } from 'channel-factory/http';
import { netTcpBinding } from 'channel-factory/tcp';
import { webSocketBinding } from 'channel-factory/websocket';

const namespace = 'urn:f';
const takes = (type, returns, rest) => operation({ params: [param('v', type)], returns, ...rest });
const listOf = (type, name) => t.array(type, { name, namespace, itemName: 'a' });
const objectOf = (name, count, type) =>
  dataContract({
    name,
    namespace,
    members: Object.fromEntries(Array.from({ length: count }, (_, at) => [`m${at}`, type])),
  });

/** By operation: a type whose values take far more memory than their XML. Each item is `<a/>`. */
export const bulkyTypes = {
  empties: listOf(objectOf('Empty', 0), 'Empties'),
  wides: listOf(objectOf('Wide', 100, t.int), 'Wides'),
  lists: listOf(listOf(t.int, 'Ints'), 'Lists'),
  strings: listOf(t.string, 'Strings'),
  dates: listOf(t.dateTime, 'Dates'),
  flags: listOf(t.boolean, 'Flags'),
  xml: t.xml,
};

const bulky = (typeOf) => Object.fromEntries(Object.entries(bulkyTypes).map(([key, type]) => [key, typeOf(type)]));

const operations = {
  echo: takes(t.string, t.string),
  pipe: takes(t.stream, t.stream),
  keep: takes(t.string, t.int),
  post: takes(t.string, undefined, { oneWay: true }),
  download: takes(t.int, t.bytes),
  hang: takes(t.string),
  die: operation({}),
  runs: operation({ returns: t.array(t.string) }),
  ...bulky((type) => takes(type, t.int)),
};

export const Service = serviceContract({ name: 'F', namespace, operations });
/** The same service, for a client that needs a session. */
export const Sessionful = serviceContract({ name: 'F', namespace, session: 'required', operations });
/** The same service, for a client that puts its own XML in place of a string. */
export const Forged = serviceContract({ name: 'F', namespace, operations: bulky(() => takes(t.string, t.int)) });

const tcp = (options) => netTcpBinding({ security: 'none', ...options });
const variant = (scheme, make, fixed) => ({ scheme, binding: (options) => make({ ...fixed, ...options }) });
const streamed = { transferMode: 'streamed' };

/** Every transport, buffered and streamed. */
export const plainVariants = {
  http: variant('http', basicHttpBinding),
  'http-streamed': variant('http', basicHttpBinding, streamed),
  tcp: variant('net.tcp', tcp),
  'tcp-streamed': variant('net.tcp', tcp, streamed),
  websocket: variant('ws', webSocketBinding),
  'websocket-streamed': variant('ws', webSocketBinding, streamed),
};

export const variants = {
  ...plainVariants,
  'http-gzip': variant('http', basicHttpBinding, { compression: 'gzip' }),
  'tcp-gzip': variant('net.tcp', tcp, { compression: 'gzip' }),
  'tcp-gzip-streamed': variant('net.tcp', tcp, { compression: 'gzip', ...streamed }),
  'websocket-gzip': variant('ws', webSocketBinding, { compression: 'gzip' }),
};

export async function* streamOf(text) {
  yield Buffer.from(text);
}

export async function textOf(stream) {
  let text = '';
  for await (const piece of stream) text += Buffer.from(piece);
  return text;
}

/** Opens a host on the named variants. `runs` has the argument of each `echo`, `pipe` and `hang` that ran. */
export async function openHost(names, { addresses = {}, bindingOptions, ...options } = {}) {
  const runs = [];
  let zeros;
  const record = (text) => (runs.push(text), text);
  // As a handler that waits for a database does, it holds its argument meanwhile.
  const keep = (value) => new Promise((resolve) => setTimeout(() => resolve(value.length), 100));
  const service = {
    echo: record,
    pipe: async (stream) => streamOf(record(await textOf(stream))),
    keep,
    post: keep,
    download: async (length) => (zeros ??= new Uint8Array(8 * 1024 * 1024)).subarray(0, length),
    hang: (text) => new Promise(() => record(text)),
    die: () => process.kill(process.pid, 'SIGKILL'),
    runs: () => runs,
    ...bulky(() => keep),
  };
  const host = new ServiceHost(Service, service, { onWarning() {}, ...options });
  const endpoints = names.map((name) => {
    const { scheme, binding } = variants[name];
    return host.addEndpoint(binding(bindingOptions), addresses[name] ?? `${scheme}://127.0.0.1:0/f`);
  });
  await host.open();
  return { host, runs, addresses: Object.fromEntries(names.map((name, at) => [name, endpoints[at].address])) };
}
