import dgram from 'node:dgram';
import net from 'node:net';
import tls from 'node:tls';
import { announce, credentials, HOST, ignoreReset, runNamed } from './program.js';
import { READ_BUFFER_BYTES, RECEIPT, tally } from './tally.js';

function serve(transport, handler) {
  const server =
    transport === 'tls'
      ? tls.createServer({ noDelay: true, ...credentials() }, handler)
      : net.createServer({ noDelay: true }, handler);
  server.listen(0, HOST, () => announce(server.address().port));
}

/** Faster than `pipe`, above all on short connections, and still with backpressure. */
function echo(client) {
  client.on('error', ignoreReset).on('data', (chunk) => {
    if (!client.write(chunk) && client.writableLength > 0)
      client.pause().once('drain', () => client.resume());
  });
}

async function iterate(client) {
  const receiptDue = tally();
  for await (const chunk of client) if (receiptDue(chunk, chunk.length)) client.write(RECEIPT);
}

runNamed({
  echo: (transport) => serve(transport, echo),
  iterate: (transport) => serve(transport, iterate),

  /** Only a connecting socket takes `onread`. */
  onread(port) {
    const receiptDue = tally();
    const buffer = Buffer.allocUnsafeSlow(READ_BUFFER_BYTES);
    const callback = (length) => {
      if (receiptDue(buffer, length)) socket.write(RECEIPT);
    };
    const socket = net.connect({ host: HOST, port, noDelay: true, onread: { buffer, callback } });
  },

  /** Tuned: a lookup that answers at once, and no send callbacks. */
  udpEcho() {
    const socket = dgram.createSocket({ type: 'udp4', lookup: (host, _, done) => done(null, host, 4) });
    socket.on('message', (data, { port, address }) => socket.send(data, port, address));
    socket.bind(0, HOST, () => announce(socket.address().port));
  },
});
