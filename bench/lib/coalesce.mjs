const FLUSH_BYTES = 2048; // send early past this, so the other side can work meanwhile

/** Makes the messages that a WebSocket sends in one tick share a system call. `socket` is the one under it. */
export function coalesce(ws, socket) {
  const send = ws.send.bind(ws);
  const flush = () => socket.uncork();
  ws.send = (...args) => {
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(flush);
    }
    send(...args);
    if (socket.writableLength >= FLUSH_BYTES) flush();
  };
  return ws;
}
