import * as polysock from 'polysock';
import { describe, expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { needRoot } from '../../support/skipping.ts';
import { tcpPair } from '../../support/stream-pairs.ts';

type Numbers = readonly [level: number, name: number];
interface Row {
  name: string;
  value: unknown;
  at: Numbers;
  v6?: Numbers;
  /** What the kernel holds, where that is not the value as a number. */
  raw?: number | Buffer;
  reads?: number;
  bad: unknown[];
  root?: boolean;
}
type Socket = { protocol: polysock.BSDSocketProtocol };

const handles = { ...polysock };
const ints = (...values: number[]) => Buffer.from(Int32Array.from(values).buffer);
const FLAG = [1, 'true', undefined];

const COMMON: Row[] = [
  { name: 'rcvbuf', value: 20_000, reads: 40_000, at: [1, 8], bad: [-1, 1.5, '1', 2 ** 31] },
  { name: 'sndbuf', value: 20_000, reads: 40_000, at: [1, 7], bad: [-1, Number.NaN] },
  { name: 'lingerSeconds', value: 7, at: [1, 13], raw: ints(1, 7), bad: [-1, 0.5, 65_536, null] },
  {
    name: 'device',
    value: 'lo',
    at: [1, 25],
    raw: Buffer.from('lo\0'),
    bad: [1, 'nosuch0', 'lo\0x'],
    root: true,
  },
  { name: 'priority', value: 5, at: [1, 12], bad: [-1, '5'] },
  { name: 'mark', value: 0x8000_0001, at: [1, 36], raw: 0x8000_0001 | 0, bad: [-1, 2 ** 32], root: true },
  { name: 'busyPollUs', value: 50, at: [1, 46], bad: [-1, '5'], root: true },
  { name: 'freeBind', value: true, at: [0, 15], v6: [41, 78], bad: FLAG },
  { name: 'transparent', value: true, at: [0, 19], v6: [41, 75], bad: FLAG, root: true },
  { name: 'ttl', value: 9, at: [0, 2], v6: [41, 16], bad: [0, 256] },
  { name: 'tos', value: 0x28, at: [0, 1], v6: [41, 67], bad: [-1, 256] },
  { name: 'pathMtuDiscovery', value: 'probe', at: [0, 10], v6: [41, 23], raw: 3, bad: ['yes', 2] },
];
const TCP: Row[] = [
  { name: 'nodelay', value: true, at: [6, 1], bad: FLAG },
  { name: 'keepalive', value: true, at: [1, 9], bad: FLAG },
  { name: 'keepaliveDelaySeconds', value: 33, at: [6, 4], bad: [0, 0.999, 40_000] },
  { name: 'keepaliveIntervalSeconds', value: 11, at: [6, 5], bad: [0, 40_000] },
  { name: 'keepaliveCount', value: 3, at: [6, 6], bad: [0, 128] },
  { name: 'userTimeoutMs', value: 12_345, at: [6, 18], bad: [-1, 2 ** 31] },
  { name: 'notSentLowWaterBytes', value: 16_384, at: [6, 25], bad: [-1, 2 ** 31] },
  { name: 'thinLinearTimeouts', value: true, at: [6, 16], bad: FLAG },
  { name: 'urgentInline', value: true, at: [1, 10], bad: FLAG },
  { name: 'cork', value: true, at: [6, 3], bad: FLAG },
  { name: 'quickAck', value: false, at: [6, 12], bad: FLAG },
  {
    name: 'congestionControl',
    value: 'reno',
    at: [6, 13],
    raw: Buffer.from('reno\0'),
    bad: ['', 'x'.repeat(16), 1],
  },
];
const UDP: Row[] = [
  { name: 'broadcast', value: true, at: [1, 6], bad: FLAG },
  { name: 'multicastTtl', value: 4, at: [0, 33], v6: [41, 18], bad: [-1, 256] },
  { name: 'multicastLoop', value: false, at: [0, 34], v6: [41, 19], bad: FLAG },
];

const holder = (socket: Socket, { name }: Row) =>
  (name.endsWith('buf') ? socket : socket.protocol) as unknown as Record<string, unknown>;

function expectSet(socket: Socket, row: Row, version: number): void {
  const value = row.reads ?? row.value;
  const raw = row.raw ?? Number(value);
  const [level, name] = (version === 6 && row.v6) || row.at;
  expect(holder(socket, row)[row.name]).toBe(value);
  expect(
    typeof raw === 'number'
      ? socket.protocol.getOption(level, name)
      : socket.protocol.getOption(level, name, 16).subarray(0, raw.length),
  ).toEqual(raw);
}

function change(socket: Socket, row: Row, version: number): void {
  const options = holder(socket, row);
  expect(options[row.name]).not.toBe(row.reads ?? row.value);
  options[row.name] = row.value;
  for (const bad of row.bad) expect(() => Reflect.set(options, row.name, bad), String(bad)).toThrow();
  expectSet(socket, row, version);
}

function forEachRow(rows: Row[], title: string, body: (row: Row) => Promise<void>): void {
  it.for(rows)(`$name ${title}`, (row, context) => {
    if (row.root) needRoot(context);
    return body(row);
  });
}

describeWithBinding('options', () => {
  describe.each([
    ['v4', 4, '127.0.0.1:0'],
    ['v6', 6, '[::1]:0'],
    ['', 6, '[::1]:0'],
  ] as const)('family "%s"', (family, version, bind) => {
    const Server = handles[`TCP${family}ServerSocketHandle`] as typeof polysock.TCPServerSocketHandle;
    const Client = handles[`TCP${family}ClientSocketHandle`] as typeof polysock.TCPClientSocketHandle;
    const Udp = handles[`UDP${family}ClientSocketHandle`] as typeof polysock.UDPClientSocketHandle;
    const tcp = [...COMMON, ...TCP];
    // On a listener the kernel forgets quickAck.
    const listening = tcp.filter(({ name }) => name !== 'quickAck');

    forEachRow(tcp, 'on TCP, before the connect', async (row) => {
      const server = owned(await Server.open({ bind }));
      const client = owned(await Client.open());
      change(client, row, version);
      await client.connect(server.local());
      expectSet(client, row, version);
    });

    forEachRow(tcp, 'on TCP, once connected', async (row) => {
      const server = owned(await Server.open({ bind }));
      change(owned(await Client.open({ connect: server.local() })), row, version);
      change(owned(await server.accept()), row, version);
    });

    for (const early of [true, false]) {
      forEachRow(tcp, `passes to clients when set ${early ? 'before' : 'after'} listen`, async (row) => {
        const server = owned(await Server.open());
        if (early) change(server, row, version);
        await server.bind(bind);
        await server.listen();
        if (!early) change(server, row, version);
        if (listening.includes(row)) expectSet(server, row, version);
        owned(await Client.open({ connect: server.local() }));
        expectSet(owned(await server.accept()), row, version);
      });
    }

    describe.each(['node', 'native'] as const)('UDP on the %s engine', (engine) => {
      forEachRow([...COMMON, ...UDP], 'before the bind', async (row) => {
        const socket = owned(await Udp.open({ engine }));
        change(socket, row, version);
        await socket.bind(bind);
        expectSet(socket, row, version);
      });

      forEachRow([...COMMON, ...UDP], 'after the bind', async (row) => {
        change(owned(await Udp.open({ engine, bind })), row, version);
      });

      it.each([true, false])('shows what open was given: %s', async (on) => {
        const socket = owned(await Udp.open({ engine, reuseAddress: on, reusePort: !on }));
        const { protocol } = socket;
        // Binding to one IPv6 address makes the kernel turn this on.
        expect(protocol.v6Only).toBe(family === 'v6');
        await socket.bind(bind);
        expect([protocol.reuseAddress, protocol.reusePort]).toEqual([on, !on]);
        expect([protocol.getOption(1, 2), protocol.getOption(1, 15)]).toEqual([Number(on), Number(!on)]);
      });
    });
  });

  describe.each(['node', 'native'] as const)('the %s engine', (engine) => {
    const open = (bind?: string) => polysock.UDPv4ClientSocketHandle.open({ engine, bind }).then(owned);

    it('joins and leaves a group, and sends on a chosen interface', async () => {
      const socket = await open('127.0.0.1:0');
      const { protocol } = socket;
      const on = { interface: 'lo' };
      protocol.joinGroup('239.1.2.3', on);
      expect(() => protocol.joinGroup('239.1.2.3', on)).toThrow(/EADDRINUSE/);
      protocol.leaveGroup('239.1.2.3', on);
      expect(() => protocol.leaveGroup('239.1.2.3', on)).toThrow(/EADDRNOTAVAIL/);
      expect(() => protocol.joinGroup('127.0.0.1', on)).toThrow(polysock.AddressError);
      expect(protocol.multicastInterface).toBeUndefined();
      protocol.multicastInterface = 'lo';
      expect(() => Reflect.set(protocol, 'multicastInterface', 'nosuch0')).toThrow(/nosuch0/);
      expect(protocol.multicastInterface).toBe('lo');
    });

    it('has receiveInfo only if it is native', async () => {
      const { protocol } = await open('127.0.0.1:0');
      const turnOn = () => Reflect.set(protocol, 'receiveInfo', true);
      expect(protocol.receiveInfo).toBe(false);
      if (engine === 'node') expect(turnOn).toThrow(/engine: 'native'/);
      else turnOn();
      expect(protocol.receiveInfo).toBe(engine === 'native');
      if (engine === 'native') expect(protocol.getOption(0, 8)).toBe(1);
    });

    it('keeps the later of an accessor and the same option by number', async () => {
      const socket = await open();
      socket.protocol.ttl = 5;
      socket.protocol.setOption(0, 2, 6);
      socket.protocol.setOption(1, 13, ints(1, 3));
      await socket.bind('127.0.0.1:0');
      expect([socket.protocol.ttl, socket.protocol.lingerSeconds]).toEqual([6, 3]);
    });

    it('refuses wrong numbers, and stays usable', async () => {
      const socket = await open();
      const { protocol } = socket;
      expect(() => protocol.setOption(1, 9999, 1)).toThrow(/ENOPROTOOPT/);
      expect(() => protocol.getOption(1, 9999)).toThrow(/ENOPROTOOPT/);
      expect(() => protocol.getOption(-1, 2)).toThrow(/level/);
      expect(() => protocol.getOption(1, 2, 4097)).toThrow(/size/);
      expect(() => protocol.setOption(1, 2, 2 ** 32)).toThrow(/value/);
      expect(() => protocol.setOption(1, 2, new Uint8Array(4097))).toThrow(/length/);
      await socket.bind('127.0.0.1:0');
      await socket.close();
      expect(() => protocol.getOption(1, 2)).toThrow(expect.objectContaining({ code: 'ERR_SOCKET_CLOSED' }));
    });
  });

  it('reads the path MTU and v6Only of a connection, and names an unknown algorithm', async () => {
    const { server, client } = await tcpPair();
    expect(client.protocol.pathMtu).toBe(client.protocol.getOption(0, 14));
    expect([client.protocol.v6Only, server.protocol.v6Only]).toEqual([false, false]);
    expect(() => Reflect.set(client.protocol, 'congestionControl', 'nosuch')).toThrow(/no algorithm named/);
  });
});
