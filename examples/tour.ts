// Runs the functions of generic.ts, unchanged, over each kind of socket.
import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  LLSocketAddress,
  PacketSocketHandle,
  type SocketAddress,
  SocketError,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  UDPv4ClientSocketHandle,
  UNDatagramClientSocketHandle,
  UNStreamClientSocketHandle,
  UNStreamServerSocketHandle,
} from 'polysock';
import { echo, type Mailbox, type Stream, shout } from './generic.js';

async function showEcho(label: string, client: Stream, served: Stream): Promise<void> {
  const sent = randomBytes(1024 * 1024);
  const [echoed, received] = await Promise.all([
    echo(served),
    client.readExactly(sent.length),
    client.write(sent).then(() => client.shutdownWrite()),
  ]);
  if (!received?.equals(sent)) throw new Error(`${label}: the echo differs from what was sent`);
  console.log(`${label}: echo() sent back ${echoed} bytes, all as they were`);
}

async function showShout(label: string, client: Mailbox, server: Mailbox, to: SocketAddress): Promise<void> {
  const serving = shout(server);
  await client.writeTo(to, 'hello, polysock');
  const { data, from } = await client.readFrom({ signal: AbortSignal.timeout(5000) });
  await server.close();
  console.log(`${label}: shout() answered ${await serving} datagram with "${data}" from ${from}`);
}

function socketPath(name: string): string {
  return join(process.platform === 'win32' ? '\\\\.\\pipe' : tmpdir(), `polysock-${process.pid}-${name}`);
}

async function overTcp(): Promise<void> {
  await using server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  await using client = await TCPv4ClientSocketHandle.open({ connect: server.local() });
  await using served = await server.accept();
  client.protocol.nodelay = true;
  await showEcho(`TCP ${server.local()}`, client, served);
}

async function overUnixStream(): Promise<void> {
  await using server = await UNStreamServerSocketHandle.open({ bind: socketPath('stream') });
  await using client = await UNStreamClientSocketHandle.open({ connect: server.local() });
  await using served = await server.accept();
  await showEcho(`Unix stream ${server.local()}`, client, served);
}

async function overUdp(): Promise<void> {
  await using server = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  await using client = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  await showShout('UDP', client, server, server.local());
}

async function overUnixDatagram(): Promise<void> {
  await using server = await UNDatagramClientSocketHandle.open({ bind: socketPath('server') });
  await using client = await UNDatagramClientSocketHandle.open({ bind: socketPath('client') });
  await showShout('Unix datagram', client, server, server.local());
}

async function overPackets(): Promise<void> {
  // EtherType 0x88b5 is reserved for local experiments. On lo, each socket receives every frame, including
  // its own. So each gets a BPF filter on the first letter: the server takes "hello", and the client "HELLO".
  // The program loads byte 0, compares it, and accepts or drops the frame.
  const hearing = (letter: string) =>
    PacketSocketHandle.open({
      interface: 'lo',
      etherType: 0x88b5,
      cooked: true,
      filter: `4, 48 0 0 0, 21 0 1 ${letter.charCodeAt(0)}, 6 0 0 65535, 6 0 0 0`,
    });
  await using server = await hearing('h');
  await using client = await hearing('H');
  await showShout('Packet', client, server, LLSocketAddress.parse('00:00:00:00:00:00%lo'));
}

/** Runs a demonstration, or reports that it was skipped for lack of the Linux binding or a privilege. */
async function wherePossible(label: string, show: () => Promise<void>): Promise<void> {
  try {
    await show();
  } catch (error) {
    const unavailable = ['ENOTSUP', 'EPERM', 'EACCES', 'EAFNOSUPPORT'];
    if (!(error instanceof SocketError && unavailable.includes(error.code))) throw error;
    console.log(`${label}: skipped: ${error.message}`);
  }
}

await overTcp();
await overUnixStream();
await overUdp();
await wherePossible('Unix datagram', overUnixDatagram);
await wherePossible('Packet', overPackets);
