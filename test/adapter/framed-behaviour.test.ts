import { delimited, lengthPrefixed, TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
import { datagramSuite } from '../handle/datagram-suite/index.ts';
import type { DatagramRow } from '../support/datagram-pairs.ts';

const maxFrameBytes = 100_000;
// The suite's payloads hold any byte, but not this sequence.
const delimiter = '\r\n--end of message--';

const rows = [
  { frame: lengthPrefixed, settings: { maxFrameBytes } },
  { frame: delimited, settings: { maxFrameBytes, delimiter } },
].map(
  ({ frame, settings }): DatagramRow => ({
    name: `${frame.name} over TCP`,
    connected: true,
    maxSize: maxFrameBytes,
    empty: true,
    overflow: 'pushes back',
    queueLimits: false,
    ends: true,
    addressed: true,
    descriptors: true,
    async open(options) {
      await using server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
      const client = await TCPv4ClientSocketHandle.open({ connect: server.local() });
      const accepted = await server.accept();
      // With Nagle, when small frames arrive would depend on the timer of delayed ACKs.
      client.protocol.nodelay = true;
      // Small buffers, so that a sender is soon pushed back.
      try {
        client.sndbuf = accepted.rcvbuf = 65_536;
      } catch (error) {
        if (error.code !== 'ENOTSUP') throw error;
      }
      const all = { ...settings, ...options };
      return { sender: frame(client, all), receiver: frame(accepted, all) };
    },
    script: `
      const server = await polysock.TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
      const sender = polysock.${frame.name}(await polysock.TCPv4ClientSocketHandle.open({ connect: server.local() }));
      const receiver = polysock.${frame.name}(await server.accept());
      await server.close();
      return { sender, receiver, send: sender.write.bind(sender) };`,
  }),
);

datagramSuite(rows);
