// The stream protocols as tables. A row opens connections of one protocol, so one test can run over many.
import { once } from 'node:events';
import net from 'node:net';
import { networkInterfaces } from 'node:os';
import {
  memoryStreamPair,
  socketPair,
  TCPClientSocketHandle,
  TCPServerSocketHandle,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  TCPv6ClientSocketHandle,
  TCPv6ServerSocketHandle,
  TLSClientSocketHandle,
  TLSServerSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';
import { beforeEach, describe, onTestFinished } from 'vitest';
import { freshPath, hostAndPort } from './addresses.ts';
import { noBinding } from './binding.ts';
import { ca, loopback } from './certificates.ts';
import { owned, ownedNodeSocket } from './cleanup.ts';

export const noIPv6 = Object.values(networkInterfaces())
  .flat()
  .some((entry) => entry?.address === '::1')
  ? undefined
  : 'this machine has no ::1';

const noSocketPaths =
  process.platform === 'win32' ? 'Windows has named pipes in place of socket paths' : undefined;

/** A `node:net` client of one of our servers, once connected. */
export async function connectNode(server) {
  const local = server.local();
  const target = 'path' in local ? { path: local.path } : { host: String(local.address), port: local.port };
  const socket = ownedNodeSocket(net.connect({ ...target, allowHalfOpen: true }));
  await once(socket, 'connect');
  return socket;
}

/** Converts the text of an address to the options of `net.Server.listen`. */
export function nodeListenOptions(address) {
  return address.startsWith('/') ? { path: address } : { host: address.replace(/[[\]]|:0$/g, ''), port: 0 };
}

/** Converts the result of `net.Server.address` to the text of an address. */
export function nodeAddressText(bound) {
  if (typeof bound === 'string') return bound;
  return hostAndPort(bound.address, bound.port);
}

/** A listening `net.Server`, and its address as text. */
export async function listenNode(address) {
  const server = net.createServer({ allowHalfOpen: true }, ownedNodeSocket);
  onTestFinished(() => void server.close());
  await once(server.listen(nodeListenOptions(address)), 'listening');
  return { server, address: nodeAddressText(server.address()) };
}

/** Wraps a handle name, such as `TCPv4ClientSocketHandle`, so that its `open` uses this engine. */
const onEngine = (engine, name) =>
  Object.create(name, { open: { value: (options = {}) => name.open({ engine, ...options }) } });

/** Adds `listen` and `connect` to a row. */
export function streamProtocol(row) {
  return {
    ...row,
    listen: async (options = {}) => owned(await row.Server.open({ bind: row.freshAddress(), ...options })),
    connect: async (server, options = {}) =>
      owned(await row.Client.open({ connect: server.local(), ...options })),
  };
}

/**
 * What a row may claim in `can`:
 * - `reset`: `terminate()` shows at the peer as `ECONNRESET`, not as a clean end.
 * - `nodePeer`: a plain `node:net` socket can be the peer.
 * - `addresses`: it has `local()` and `peer()`.
 * - `pauses`: its server leaves clients in the kernel's backlog, and drops none.
 * - `tcp`: it has the TCP facet.
 */
const tcp = { reset: true, nodePeer: true, addresses: true, tcp: true };

/** Stream protocols with a client and a server. A row without an `engine` is native where the binding loads. */
export const streamProtocols = [
  {
    name: 'TCPv4',
    Client: TCPv4ClientSocketHandle,
    Server: TCPv4ServerSocketHandle,
    freshAddress: () => '127.0.0.1:0',
    can: tcp,
  },
  {
    name: 'TCPv6',
    Client: TCPv6ClientSocketHandle,
    Server: TCPv6ServerSocketHandle,
    freshAddress: () => '[::1]:0',
    can: tcp,
    skip: noIPv6,
  },
  {
    name: 'TCP',
    Client: TCPClientSocketHandle,
    Server: TCPServerSocketHandle,
    freshAddress: () => '127.0.0.1:0',
    can: tcp,
  },
  {
    name: 'UNStream',
    Client: UNStreamClientSocketHandle,
    Server: UNStreamServerSocketHandle,
    freshAddress: freshPath,
    can: { nodePeer: true, addresses: true },
    skip: noSocketPaths,
  },
  {
    name: 'UNStream',
    engine: 'native',
    Client: onEngine('native', UNStreamClientSocketHandle),
    Server: onEngine('native', UNStreamServerSocketHandle),
    freshAddress: freshPath,
    can: { nodePeer: true, addresses: true, pauses: true },
    skip: noBinding,
  },
  {
    name: 'TCPv4',
    engine: 'node',
    Client: onEngine('node', TCPv4ClientSocketHandle),
    Server: onEngine('node', TCPv4ServerSocketHandle),
    freshAddress: () => '127.0.0.1:0',
    can: tcp,
  },
  {
    name: 'UNStream',
    engine: 'node',
    Client: onEngine('node', UNStreamClientSocketHandle),
    Server: onEngine('node', UNStreamServerSocketHandle),
    freshAddress: freshPath,
    can: { nodePeer: true, addresses: true },
    skip: noSocketPaths,
  },
].map(streamProtocol);

const rowOf = (name, engine?) => streamProtocols.find((row) => row.name === name && row.engine === engine);

export const tcpV4 = rowOf('TCPv4');
export const nodeTcp = rowOf('TCPv4', 'node');
export const unixStream = rowOf('UNStream');
export const nodeUnixStream = rowOf('UNStream', 'node');
export const nativeUnixStream = rowOf('UNStream', 'native');

/** TLS on loopback. It is not among `streamProtocols`, whose tests connect plain sockets to the server. */
export const tlsStream = {
  name: 'TLS',
  can: { reset: true, addresses: true, tcp: true },
  listen: async (options = {}) =>
    owned(await TLSServerSocketHandle.open({ bind: '127.0.0.1:0', ...loopback, ...options })),
  connect: async (server, options = {}) =>
    owned(await TLSClientSocketHandle.open({ connect: server.local(), ca, ...options })),
};

/** Both ends of a new connection. The options go to the client and, for its accepted end, to the server. */
export async function connectedEnds(kind, options = {}) {
  const server = await kind.listen(options);
  const [client, accepted] = await Promise.all([kind.connect(server, options), server.accept()]);
  owned(accepted);
  await server.close();
  return { client, accepted };
}

/** Both ends of a new TCP connection on loopback. */
export const tcpEnds = () => connectedEnds(tcpV4);

/** A TCP connection on loopback, and its server, which stays open. `peerEngine` is that of the server. */
export async function tcpPair(engine?: 'node' | 'native', peerEngine = engine) {
  const server = await tcpV4.listen({ engine: peerEngine });
  const client = await tcpV4.connect(server, { engine });
  return { server, client, peer: owned(await server.accept()) };
}

const titleOf = ({ name, engine }) => (engine ? `${name} on the ${engine} engine` : name);

/** Two rows for `streamPairs`: one tests the connecting end of the protocol, the other the accepted end. */
function bothSides(kind) {
  const { can, skip } = kind;
  const name = titleOf(kind);
  return [
    {
      name: `${name}, connecting side`,
      can,
      skip,
      async open(options) {
        const { client, accepted } = await connectedEnds(kind, options);
        return { socket: client, peer: accepted };
      },
      async openWithNodePeer() {
        const { server, address } = await listenNode(kind.freshAddress());
        const [socket, [peer]] = await Promise.all([
          kind.Client.open({ connect: address }),
          once(server, 'connection'),
        ]);
        return { socket: owned(socket), peer };
      },
    },
    {
      name: `${name}, accepted side`,
      can,
      skip,
      async open(options) {
        const { client, accepted } = await connectedEnds(kind, options);
        return { socket: accepted, peer: client };
      },
      async openWithNodePeer() {
        const server = await kind.listen();
        const [socket, peer] = await Promise.all([server.accept(), connectNode(server)]);
        return { socket: owned(socket), peer };
      },
    },
  ];
}

/**
 * What the behaviour suite runs over. `open(options)` gives the `socket` under test and its `peer`, both
 * cleaned up after the test. A protocol without a server joins by adding a row here.
 */
export const streamPairs = [
  // The rest of `streamProtocols` is left out: once connected, it runs the same code as these.
  ...[tcpV4, nodeTcp, unixStream, nodeUnixStream].flatMap(bothSides),
  ...bothSides(rowOf('TCPv6')).slice(0, 1),
  ...bothSides(tlsStream),
  {
    name: 'UNStream socket pair',
    can: {},
    skip: noBinding,
    async open(options) {
      const [socket, peer] = (await socketPair(UNStreamClientSocketHandle, options)).map(owned);
      return { socket, peer };
    },
  },
  {
    name: 'memory stream pair',
    can: { reset: true },
    async open(options) {
      // Buffer and chunk sizes like those of a kernel's socket.
      const [socket, peer] = memoryStreamPair({
        bufferBytes: 1024 * 1024,
        chunkSize: 65_536,
        ...options,
      }).map(owned);
      return { socket, peer };
    },
  },
];

/** Declares a group of tests for each row, or for each row that has the capability `needs`. */
export function describeEach(rows, body, needs?) {
  for (const row of rows) {
    if (needs && !row.can[needs]) continue;
    describe(titleOf(row), () => {
      beforeEach(({ skip }) => skip(Boolean(row.skip), row.skip));
      body(row);
    });
  }
}
