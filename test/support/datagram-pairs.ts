// The datagram protocols as tables. A row opens a pair of one protocol, so one test can run over many.
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import {
  ConnectedUDPClientSocketHandle,
  ConnectedUDPv4ClientSocketHandle,
  ConnectedUDPv6ClientSocketHandle,
  ConnectedUNDatagramClientSocketHandle,
  memoryDatagramPair,
  socketPair,
  UDPClientSocketHandle,
  UDPv4ClientSocketHandle,
  UDPv6ClientSocketHandle,
  UNDatagramClientSocketHandle,
  UNSeqPacketClientSocketHandle,
  UNSeqPacketServerSocketHandle,
  unconnectedMemoryDatagramPair,
} from 'polysock';
import { onTestFinished } from 'vitest';
import { freshPath, hostAndPort } from './addresses.ts';
import { type AnyHandle, open } from './cleanup.ts';

export interface DatagramPair {
  sender: AnyHandle;
  receiver: AnyHandle;
  /** Unconnected rows: where the sender writes to. By default the receiver's `local()`. */
  to?: unknown;
  /** Unconnected rows: the source that the receiver sees. By default the sender's `local()`. */
  from?: unknown;
}

/** One protocol in the datagram behaviour suite. */
export interface DatagramRow {
  name: string;
  connected: boolean;
  /** Opens two handles, both with these `open` options. The suite closes them. */
  open(options: object): Promise<DatagramPair>;
  /** The largest payload. One byte more is `EMSGSIZE`. */
  maxSize: number;
  /** Whether an empty payload can be sent. */
  empty: boolean;
  /** What happens to a sender whose receiver does not read. `dropped` does not count the kernel's drops. */
  overflow: 'drops' | 'kernel drops' | 'pushes back';
  /** Whether `maxQueuedDatagrams` and `maxQueuedBytes` set where dropping starts. */
  queueLimits: boolean;
  /** Whether closing the sender ends the receiver's input. */
  ends: boolean;
  /** Whether the handles have `local()`, and `peer()` when connected. */
  addressed: boolean;
  /** Whether each handle holds a file descriptor. */
  descriptors: boolean;
  /** Makes a payload into what must be written, such as a frame. */
  wrap?(payload: Buffer): Buffer;
  /** Takes the payload out of what was read. */
  unwrap?(datagram: Buffer): Buffer;
  /**
   * The body of an async function that sees the module as `polysock` and returns
   * `{ sender, receiver, send(text) }`. Rows that have it are also tested in child processes.
   */
  script?: string;
}

// macOS refuses a datagram that is larger than the send buffer, which has this size by default.
const systemLimit = process.platform === 'darwin' ? 9216 : undefined;

const v4 = { family: 4, host: '127.0.0.1', bind: '127.0.0.1:0', maxSize: systemLimit ?? 65_507 };
const v6 = { family: 6, host: '::1', bind: '[::1]:0', maxSize: systemLimit ?? 65_527 };
const either = { Unconnected: UDPClientSocketHandle, Connected: ConnectedUDPClientSocketHandle };

/** Each UDP protocol on each loopback address that it can use. */
export const udpKinds = [
  { name: 'UDPv4', Unconnected: UDPv4ClientSocketHandle, Connected: ConnectedUDPv4ClientSocketHandle, ...v4 },
  { name: 'UDPv6', Unconnected: UDPv6ClientSocketHandle, Connected: ConnectedUDPv6ClientSocketHandle, ...v6 },
  { name: 'UDP over IPv4', ...either, ...v4 },
  { name: 'UDP over IPv6', ...either, ...v6 },
];

export const udpCapabilities = {
  empty: true,
  overflow: 'drops',
  queueLimits: true,
  ends: false,
  addressed: true,
  descriptors: true,
} as const;

const udpScripts = {
  UDPv4: `
    const open = () => polysock.UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
    const [sender, receiver] = [await open(), await open()];
    const to = receiver.local();
    return { sender, receiver, send: sender.writeTo.bind(sender, to) };`,
  ConnectedUDPv4: `
    const open = () => polysock.ConnectedUDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
    const [sender, receiver] = [await open(), await open()];
    await sender.connect(receiver.local());
    await receiver.connect(sender.local());
    return { sender, receiver, send: sender.write.bind(sender) };`,
};

export const udpRows: DatagramRow[] = udpKinds.flatMap(({ name, Unconnected, Connected, bind, maxSize }) =>
  [false, true].map((connected) => {
    const rowName = connected ? `Connected${name}` : name;
    return {
      ...udpCapabilities,
      name: rowName,
      connected,
      maxSize,
      script: udpScripts[rowName],
      async open(options) {
        const Handle: AnyHandle = connected ? Connected : Unconnected;
        const sender = await Handle.open({ bind, ...options });
        const receiver = await Handle.open({ bind, ...options });
        if (connected) {
          await sender.connect(receiver.local());
          await receiver.connect(sender.local());
        }
        return { sender, receiver };
      },
    };
  }),
);

/** A few of the UDP rows, made to open on this engine. */
function udpRowsOn(engine: string, differences: Partial<DatagramRow> = {}): DatagramRow[] {
  return udpRows
    .filter(({ name }) => ['UDPv4', 'ConnectedUDPv6', 'UDP over IPv4'].includes(name))
    .map((row) => ({
      ...row,
      ...differences,
      name: `${row.name} on the ${engine} engine`,
      script: row.script?.replace('{ bind:', `{ engine: '${engine}', bind:`),
      open: (options) => row.open({ engine, ...options }),
    }));
}

export const nodeUdpRows = udpRowsOn('node');
export const nativeUdpRows = udpRowsOn('native', { overflow: 'kernel drops', queueLimits: false });

const UNIX_SNDBUF = 65_536;

const unixCapabilities = {
  // Linux doubles the send buffer, and keeps 32 bytes of it.
  maxSize: 2 * UNIX_SNDBUF - 32,
  empty: true,
  overflow: 'pushes back',
  queueLimits: false,
  ends: false,
  addressed: true,
  descriptors: true,
} as const;

function unixPair(sender: AnyHandle, receiver: AnyHandle): DatagramPair {
  sender.sndbuf = receiver.sndbuf = UNIX_SNDBUF;
  return { sender, receiver };
}

export const unixRows: DatagramRow[] = [
  {
    ...unixCapabilities,
    name: 'UNDatagram',
    connected: false,
    async open(options) {
      const open = () => UNDatagramClientSocketHandle.open({ bind: freshPath(), ...options });
      return unixPair(await open(), await open());
    },
  },
  {
    ...unixCapabilities,
    name: 'ConnectedUNDatagram',
    connected: true,
    async open(options) {
      const open = () => ConnectedUNDatagramClientSocketHandle.open({ bind: freshPath(), ...options });
      const [sender, receiver] = [await open(), await open()];
      await sender.connect(receiver.local());
      await receiver.connect(sender.local());
      return unixPair(sender, receiver);
    },
  },
  {
    ...unixCapabilities,
    name: 'UNSeqPacket',
    connected: true,
    ends: true,
    async open(options) {
      await using server = await UNSeqPacketServerSocketHandle.open({ bind: freshPath(), ...options });
      const sender = await UNSeqPacketClientSocketHandle.open({ connect: server.local(), ...options });
      return unixPair(sender, await server.accept());
    },
  },
  {
    ...unixCapabilities,
    name: 'UNSeqPacket socket pair',
    connected: true,
    ends: true,
    open: async (options) => unixPair(...(await socketPair(UNSeqPacketClientSocketHandle, options))),
    script: `
      const [sender, receiver] = await polysock.socketPair(polysock.UNSeqPacketClientSocketHandle);
      return { sender, receiver, send: sender.write.bind(sender) };`,
  },
];

export const memoryRows: DatagramRow[] = [memoryDatagramPair, unconnectedMemoryDatagramPair].map(
  (makePair) => {
    const connected = makePair === memoryDatagramPair;
    return {
      name: makePair.name,
      connected,
      maxSize: 65_507,
      empty: true,
      overflow: 'pushes back',
      queueLimits: false,
      ends: connected,
      addressed: !connected,
      descriptors: false,
      async open(options) {
        const [sender, receiver] = makePair(options);
        return { sender, receiver };
      },
    };
  },
);

/** A UDP socket on a free loopback port, for the length of the current test. */
export function loopbackUdp(options = {}): Promise<UDPv4ClientSocketHandle> {
  return open(UDPv4ClientSocketHandle, { bind: v4.bind, ...options });
}

/** Such a socket, and a sender that is connected to it. */
export async function oneWayUdp(options = {}, senderOptions = options) {
  const receiver = await loopbackUdp(options);
  const sender = await open(ConnectedUDPv4ClientSocketHandle, {
    connect: receiver.local(),
    ...senderOptions,
  });
  return { sender, receiver };
}

/** A plain node:dgram socket on a loopback address, for the length of the current test. */
export async function plainPeer(host = '127.0.0.1', options: { port?: number; reuseAddr?: boolean } = {}) {
  const isV6 = host.includes(':');
  const socket = createSocket({ type: isV6 ? 'udp6' : 'udp4', reuseAddr: options.reuseAddr });
  onTestFinished(() => new Promise<void>((resolve) => socket.close(resolve)));
  const messages = on(socket, 'message');
  await once(socket.bind(options.port ?? 0, host), 'listening');
  const { port } = socket.address();
  return {
    socket,
    port,
    address: hostAndPort(host, port),
    send: (data: string | Uint8Array, toPort: number) =>
      new Promise<void>((resolve, reject) => {
        socket.send(data, toPort, host, (error) => (error ? reject(error) : resolve()));
      }),
    async receive() {
      const [data, from] = (await messages.next()).value;
      return { data, text: String(data), port: from.port };
    },
  };
}

/** A port that refuses datagrams. A socket connected to itself holds it, so nobody else can take it. */
export async function refusingPeer(host = '127.0.0.1') {
  const peer = await plainPeer(host, { reuseAddr: true });
  peer.socket.connect(peer.port, host);
  await once(peer.socket, 'connect');
  // Disconnecting would give up the port, so a second socket answers on it.
  return {
    address: peer.address,
    startAnswering: () => plainPeer(host, { port: peer.port, reuseAddr: true }),
  };
}
