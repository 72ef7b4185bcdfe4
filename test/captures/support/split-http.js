// HTTP/1.1, and WebSocket (RFC 6455) after an upgrade, for splitter.js.

function* chunkedBody(input) {
  const chunks = [];
  do {
    chunks.push(yield* input.take(parseInt(yield* input.line(), 16)));
    yield* input.line();
  } while (chunks.at(-1).length > 0);
  return Buffer.concat(chunks);
}

function* httpMessage(input) {
  const head = [];
  for (let line; (line = yield* input.line());) head.push(line);
  const [first, second] = head[0].split(' ');
  const headers = new Headers(head.slice(1).map((line) => /^(.*?):(.*)$/.exec(line).slice(1)));
  const body = headers.has('transfer-encoding')
    ? yield* chunkedBody(input)
    : yield* input.take(Number(headers.get('content-length')));
  const header = (name) => headers.get(name) ?? undefined;
  const otherLines = head.filter((line) => !/^(content-length|transfer-encoding):/i.test(line));
  return {
    ...(first.startsWith('HTTP/')
      ? { kind: 'response', status: Number(second) }
      : { kind: 'request', opens: true, method: first, path: second }),
    headers,
    contentType: header('content-type') ?? header('soap-content-type'),
    contentEncoding: header('content-encoding'),
    soapAction: header('soapaction'),
    subprotocol: header('sec-websocket-protocol'),
    transferMode: header('microsoft-binary-transfer-mode'),
    payload: body.length > 0 ? body : undefined,
    frame: (payload) =>
      Buffer.concat([Buffer.from([...otherLines, `Content-Length: ${payload.length}`, '', ''].join('\r\n')), payload]),
  };
}

function* webSocketFrame(input) {
  const [first, second] = yield* input.take(2);
  let length = second & 0x7f;
  if (length === 126) length = (yield* input.take(2)).readUInt16BE();
  else if (length === 127) length = Number((yield* input.take(8)).readBigUInt64BE());
  const mask = second & 0x80 ? yield* input.take(4) : undefined;
  const data = Buffer.from(yield* input.take(length)).map((byte, index) => byte ^ (mask?.[index % 4] ?? 0));
  return { final: first > 0x7f, opcode: first & 0x0f, masked: mask !== undefined, data };
}

function* webSocketMessage(input) {
  const frames = [];
  do frames.push(yield* webSocketFrame(input));
  while (!frames.at(-1).final);
  const [{ opcode, masked }] = frames;
  const payload = Buffer.concat(frames.map(({ data }) => data));
  if (opcode === 8) return { kind: 'close', status: payload.length > 0 ? payload.readUInt16BE() : undefined };
  function frame(bytes) {
    const size = bytes.length < 126 ? [bytes.length] : [126, bytes.length >> 8, bytes.length & 0xff];
    if (masked) size[0] |= 0x80;
    return Buffer.from([0x80 | opcode, ...size, ...(masked ? [0, 0, 0, 0] : []), ...bytes]);
  }
  return { kind: 'envelope', opcode, payload, frame };
}

/** Yields a unit for each request or response, and after an upgrade for each WebSocket message. */
export function* readHttp(input) {
  let message;
  do yield (message = yield* httpMessage(input));
  while (!message.headers.has('upgrade'));
  for (;;) yield yield* webSocketMessage(input);
}
