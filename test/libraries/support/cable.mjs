import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * A relay on Node's own sockets, between a client and the server at `port`. Through it a test ends or
 * resets a connection under any library, and sees how each side left.
 */
export async function cable(test, port) {
  const sockets = [];
  const endings = [];
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    const target = connect({ host: '127.0.0.1', port, allowHalfOpen: true, noDelay: true });
    client.pipe(target).pipe(client);
    sockets.push(client, target);
    endings.push({ client: endingOf(client), server: endingOf(target) });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  test.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return {
    port: server.address().port,
    /** For each connection so far, promises of how the client and the server left: `'end'` or an error code. */
    endings,
    /** Both sides see their peer close. */
    end() {
      for (const socket of sockets) socket.unpipe().resume().end();
    },
    /** Both sides see a reset. */
    reset() {
      for (const socket of sockets) if (!socket.destroyed) socket.resetAndDestroy();
    },
  };
}

const endingOf = (socket) =>
  new Promise((resolve) => socket.on('end', () => resolve('end')).on('error', ({ code }) => resolve(code)));
