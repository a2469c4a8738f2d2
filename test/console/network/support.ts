import { join } from 'node:path';
import type { ServerSocketHandle, StreamSocketPolicy } from 'polysock';
import {
  INetSocketAddress,
  memoryStreamPair,
  type SocketAddress,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  TLSClientSocketHandle,
  TLSServerSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';
import { createRoot, type StreamConsoleOptions, serveConsole } from 'polysock/console';
import { onTestFinished } from 'vitest';
import { ca, loopback } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { readText } from '../../support/reading.ts';
import { temporaryDirectory } from '../../support/temporary.ts';

export type Stream = ReturnType<typeof memoryStreamPair>[0];
type Client = Pick<
  Stream,
  'read' | 'readUntil' | 'write' | 'shutdownWrite' | 'terminate' | typeof Symbol.asyncIterator
>;
export type Settings = Omit<StreamConsoleOptions, 'port' | 'handle'>;
export type Transport = () => Promise<{
  handle: ServerSocketHandle<StreamSocketPolicy>;
  connect(from?: string): Promise<Client>;
}>;

/** A promise that the test resolves. */
export function gate<T = void>() {
  let open: (value: T) => void = () => {};
  const opened = new Promise<T>((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

/** A small tree. `calls` notes each run of `/mark`, and `/slow` answers once `slow` is opened. */
export function sampleTree() {
  const root = createRoot();
  const calls: string[] = [];
  const [started, slow] = [gate(), gate()];
  root.command('mark', { run: () => void calls.push('mark') });
  root.command('fail', { run: () => Promise.reject(new Error('broken \x1b[2J')) });
  root.command('slow', {
    run: async (_, { print }) => {
      started.open();
      await slow.opened;
      print('slow');
    },
  });
  const pump = root.directory('pump');
  pump.command('run', { run: (_, { print }) => print('running') });
  pump.command('runtime', { run: (_, { print }) => print('an hour') });
  return { root, calls, slow, started: started.opened };
}

export const tcp: Transport = async () => {
  const handle = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  return { handle, connect: () => TCPv4ClientSocketHandle.open({ connect: handle.local() }) };
};

export const transports: Record<string, Transport> = {
  TCP: tcp,
  async Unix() {
    const handle = await UNStreamServerSocketHandle.open({ bind: join(temporaryDirectory(), 'console') });
    return { handle, connect: () => UNStreamClientSocketHandle.open({ connect: handle.local() }) };
  },
  async TLS() {
    const handle = await TLSServerSocketHandle.open({ bind: '127.0.0.1:0', ...loopback });
    return { handle, connect: () => TLSClientSocketHandle.open({ connect: handle.local(), ca }) };
  },
};

/** A fake server handle: no network, any peer address, and reads of a chosen size. */
export function inMemory(chunkSize = 65_536): Transport {
  return async () => {
    type Accepted = { client: Stream; from: SocketAddress };
    let next = gate<Accepted>();
    const arrivals = [next.opened];
    const handle = {
      closed: false,
      listen: async () => {},
      acceptFrom: () => arrivals.shift(),
      close: async () => {
        handle.closed = true;
      },
    };
    async function connect(from = '127.0.0.1:1024'): Promise<Stream> {
      const [client, ours] = memoryStreamPair({ chunkSize });
      const { open } = next;
      next = gate<Accepted>();
      arrivals.push(next.opened);
      open({ client, from: INetSocketAddress.parse(from) });
      return ours;
    }
    return { handle, connect };
  };
}

export const until = async (client: Client, end: string | Uint8Array): Promise<string> =>
  String(await client.readUntil(end));

/** A server on the sample tree, which is stopped after the test. */
export async function start(transport: Transport, settings: Settings = {}) {
  const tree = sampleTree();
  const link = await transport();
  const server = await serveConsole({ root: tree.root, name: 'test', ...settings, handle: link.handle });
  onTestFinished(() => server.stop());
  async function connect(from?: string): Promise<Client> {
    return owned(await link.connect(from));
  }
  async function script(text: string | Uint8Array, from?: string): Promise<string> {
    const client = await connect(from);
    // The server may have dropped the client already.
    await Promise.allSettled([client.write(text), client.shutdownWrite()]);
    return readText(client);
  }
  return { ...tree, server, connect, script };
}
