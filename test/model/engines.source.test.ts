import { once } from 'node:events';
import net from 'node:net';
import {
  delimited,
  fromNodeStream,
  lengthPrefixed,
  memoryStreamPair,
  socketPair,
  TCPv4ClientSocketHandle,
  toNodeStream,
  UNStreamClientSocketHandle,
  upgradeToTLS,
} from 'polysock';
import { describe } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { ca, loopback } from '../support/certificates.ts';
import { memoryRows, nativeUdpRows, nodeUdpRows, udpRows, unixRows } from '../support/datagram-pairs.ts';
import { nativeTcp } from '../support/native-tcp.ts';
import {
  nativeUnixStream,
  nodeTcp,
  nodeUnixStream,
  tcpV4,
  tlsStream,
  unixStream,
} from '../support/stream-pairs.ts';
import type { PairRow } from './pair-history.ts';
import { connecting, datagramRow, modelEach, serverModelEach, TCP_STREAM, UNIX_STREAM } from './rows.ts';

/** Both ends of a `node:net` connection, each made a handle by `adopt`. */
const adopting = (adopt) => async () => {
  const server = net.createServer({ allowHalfOpen: true, noDelay: true });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = net.connect({ ...(server.address() as net.AddressInfo), host: '127.0.0.1', noDelay: true });
  const [[accepted]] = await Promise.all([once(server, 'connection'), once(client, 'connect')]);
  server.close();
  return { handles: await Promise.all([client, accepted].map((socket) => adopt(socket))) };
};

const tcp = { ...TCP_STREAM, name: 'TCP', open: connecting(tcpV4) };
const memory = {
  ...UNIX_STREAM,
  name: 'memory stream',
  resets: true,
  open: async () => ({ handles: memoryStreamPair() }),
};

function framed(stream: PairRow, frame, settings = {}): PairRow {
  const maxSize = 300_000;
  return {
    ...stream,
    name: `${frame.name} over ${stream.name}`,
    maxSize,
    framed: true,
    async open() {
      const { handles } = await stream.open();
      return {
        streams: handles,
        handles: handles.map((handle) => frame(handle, { maxFrameBytes: maxSize, ...settings })),
      };
    },
  };
}

function upgraded(stream: PairRow): PairRow {
  return {
    ...stream,
    name: `upgradeToTLS over ${stream.name}`,
    losesOnReset: true,
    async open() {
      const [client, server] = (await stream.open()).handles;
      const ends = [
        upgradeToTLS(client, { ca, servername: 'localhost' }),
        upgradeToTLS(server, { role: 'server', ...loopback }),
      ];
      return { handles: await Promise.all(ends) };
    },
  };
}

describe('streams', () =>
  modelEach([
    tcp,
    { ...UNIX_STREAM, name: 'Unix', open: connecting(unixStream) },
    { ...TCP_STREAM, name: 'TLS', open: connecting(tlsStream) },
    upgraded(tcp),
    upgraded(memory),
    {
      ...TCP_STREAM,
      name: 'an adopted net.Socket',
      open: adopting((socket) => TCPv4ClientSocketHandle.open({ socket })),
    },
    {
      ...TCP_STREAM,
      name: 'fromNodeStream over a net.Socket',
      resets: false,
      open: adopting(fromNodeStream),
    },
    {
      ...memory,
      name: 'fromNodeStream over toNodeStream',
      resets: false,
      losesOnReset: true,
      failsAsOne: true,
      open: async () => ({
        handles: memoryStreamPair().map((handle) => fromNodeStream(toNodeStream(handle))),
      }),
    },
    memory,
    {
      ...memory,
      name: 'memory stream in pieces',
      open: async () => ({ handles: memoryStreamPair({ bufferBytes: 50_000, chunkSize: 7001 }) }),
    },
  ]));

describe('datagrams', () =>
  modelEach([
    ...udpRows.slice(0, 2).map((row) => datagramRow(row, { publicPorts: true })),
    ...memoryRows.map((row) => datagramRow(row)),
    framed(tcp, lengthPrefixed),
    framed(memory, delimited, { delimiter: '\r\n--end--' }),
  ]));

describe('servers', () => serverModelEach([tcpV4, unixStream, tlsStream]));

describeWithBinding('the node engine beside the binding', () => {
  modelEach([
    { ...TCP_STREAM, name: 'TCP', open: connecting(nodeTcp) },
    { ...UNIX_STREAM, name: 'Unix', open: connecting(nodeUnixStream) },
    ...nodeUdpRows.slice(0, 2).map((row) => datagramRow(row, { publicPorts: true })),
  ]);
  describe('servers', () => serverModelEach([nodeTcp, nodeUnixStream]));
});

describeWithBinding('servers that pause', () => serverModelEach([nativeTcp, nativeUnixStream]));

describeWithBinding('the native engine', () =>
  modelEach([
    {
      ...UNIX_STREAM,
      name: 'Unix socket pair',
      open: async () => ({ handles: await socketPair(UNStreamClientSocketHandle) }),
    },
    ...nativeUdpRows.slice(0, 2).map((row) => datagramRow(row, { publicPorts: true })),
    datagramRow(unixRows[0], { peerGone: ['ECONNREFUSED', 'ENOENT'] }),
    // A send to a peer that has gone makes Linux disconnect the socket, and empty its queue.
    datagramRow(unixRows[1], {
      peerGone: ['ECONNREFUSED', 'ENOTCONN'],
      losesOnReset: true,
      failsAsOne: true,
    }),
    datagramRow(unixRows[2]),
  ]),
);
