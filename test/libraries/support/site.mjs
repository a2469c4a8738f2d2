import { EventEmitter, once } from 'node:events';

/** More than the socket buffers hold, so that backpressure comes into play. */
export const LARGE = 'polysock'.repeat(1 << 20);

/** A request handler. It echoes the body, but leaves the response to `/hold` to the test. */
export function site() {
  const events = new EventEmitter();
  const hold = (response) => events.emit('held', response);
  return {
    hold,
    held: async () => (await once(events, 'held'))[0],
    handler(request, response) {
      const chunks = [];
      request.on('data', (chunk) => chunks.push(chunk));
      request.on('end', () => {
        if (request.url === '/hold') hold(response);
        else if (request.url === '/address') response.end(request.socket.remoteAddress);
        else response.end(Buffer.concat(chunks));
      });
    },
  };
}
