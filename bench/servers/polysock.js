// Written as the guides show, with no `engine` given.
import {
  serve as serveAll,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  TLSServerSocketHandle,
  UDPv4ClientSocketHandle,
} from '../polysock.js';
import { announce, credentials, HOST, ignoreReset, runNamed } from './program.js';
import { READ_BUFFER_BYTES, RECEIPT, tally } from './tally.js';

const bind = `${HOST}:0`;

async function serve(transport, handler) {
  const server = await (transport === 'tls'
    ? TLSServerSocketHandle.open({ bind, ...credentials() })
    : TCPv4ServerSocketHandle.open({ bind }));
  server.protocol.nodelay = true;
  announce(server.local().port);
  for await (const client of server) handler(client).catch(ignoreReset);
}

async function echo(client) {
  try {
    for (let chunk = await client.read(); chunk !== null; chunk = await client.read())
      await client.write(chunk);
  } finally {
    await client.close();
  }
}

async function iterate(client) {
  const receiptDue = tally();
  for await (const chunk of client) if (receiptDue(chunk, chunk.length)) await client.write(RECEIPT);
}

async function openUdp() {
  const socket = await UDPv4ClientSocketHandle.open({ bind });
  announce(socket.local().port);
  return socket;
}

await runNamed({
  echo: (transport) => serve(transport, echo),

  async served() {
    const server = await TCPv4ServerSocketHandle.open({ bind, nodelay: true, idleTimeoutMs: 30_000 });
    announce(server.local().port);
    await serveAll(server, echo);
  },

  iterate: (transport) => serve(transport, iterate),

  async readInto(port) {
    const socket = await TCPv4ClientSocketHandle.open({ connect: `${HOST}:${port}` });
    socket.protocol.nodelay = true;
    const receiptDue = tally();
    const buffer = Buffer.allocUnsafeSlow(READ_BUFFER_BYTES);
    for (let length = await socket.readInto(buffer); length; length = await socket.readInto(buffer))
      if (receiptDue(buffer, length)) await socket.write(RECEIPT);
  },

  async udpEcho() {
    const socket = await openUdp();
    for (;;) {
      const { data, from } = await socket.readFrom();
      await socket.writeTo(from, data);
    }
  },

  async udpEchoMany() {
    const socket = await openUdp();
    for (;;) {
      const datagrams = await socket.readManyFrom();
      await socket.writeManyTo(datagrams.map(({ data, from }) => ({ data, to: from })));
    }
  },
});
