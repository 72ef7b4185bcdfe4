// What our bindings are held to: a multiple of a floor's or a peer's calls a second, in the same run.
export const PEERS = ['capnweb', 'grpc', 'connect-h1', 'connect-h2', 'trpc', 'soap'];
const BEST_PEER = 'the best peer';

export const BINDINGS = {
  'cf-tcp': 'net.tcp, binary XML',
  'cf-protobuf': 'net.tcp, protobuf',
  'cf-websocket': 'WebSocket, binary XML',
  'cf-http': 'basicHttp, text',
  'cf-message': 'wsHttp, Message security',
  'cf-blocking': 'net.tcp, blocking',
};

const TARGETS = [
  ['cf-tcp', 'latency', 0.75, 'tcp-floor'],
  ['cf-tcp', 'small', 3, BEST_PEER],
  ['cf-tcp', 'small', 5, 'grpc'],
  ['cf-tcp', 'orders', 3.2, BEST_PEER],
  ['cf-protobuf', 'latency', 0.85, 'tcp-floor'],
  ['cf-protobuf', 'small', 0.7, 'tcp-floor'],
  ['cf-protobuf', 'orders', 2.2, 'tcp-floor'],
  ['cf-websocket', 'latency', 0.75, 'ws-floor'],
  ['cf-websocket', 'small', 2.5, BEST_PEER],
  ['cf-websocket', 'orders', 2.8, BEST_PEER],
  ['cf-http', 'latency', 0.7, 'http-floor'],
  ['cf-http', 'small', 5, 'soap'],
  ['cf-http', 'orders', 12, 'soap'],
  ['cf-message', 'latency', 0.33, 'cf-wshttp'],
  ['cf-message', 'small', 0.33, 'cf-wshttp'],
  ['cf-blocking', 'latency', 0.5, 'cf-tcp'],
];

/** The aims that were set against the best peer as it comes are also tried against a capnweb that we have sped up. */
const PATCHED = TARGETS.filter((target) => target.at(-1) === BEST_PEER).map((target) =>
  target.with(-1, 'capnweb-patched'),
);

/** The targets that these results can judge. */
export function judge(results) {
  return [...TARGETS, ...PATCHED].flatMap(([contender, workload, target, yardstick]) => {
    const fastestOf = (names) =>
      results
        .filter((each) => each.workload === workload && names.includes(each.contender))
        .sort((a, b) => b.callsPerSecond - a.callsPerSecond)[0];
    const [ours, theirs] = [fastestOf([contender]), fastestOf(yardstick === BEST_PEER ? PEERS : [yardstick])];
    // Without capnweb, a slower peer would pass for the best.
    if (!ours || !theirs || (yardstick === BEST_PEER && !fastestOf(['capnweb']))) return [];
    const ratio = ours.callsPerSecond / theirs.callsPerSecond;
    const against = theirs.contender;
    return { binding: BINDINGS[contender], workload, against, target, ratio: +ratio.toFixed(2), met: ratio >= target };
  });
}
