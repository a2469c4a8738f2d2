// A burst of 64 datagrams is sent and received in one thread, then the next.
import { execFileSync } from 'node:child_process';
import dgram from 'node:dgram';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compiled } from '../harness/compiled.js';
import * as polysock from '../polysock.js';
import { check, HOST } from './common.js';

const BURST = 64;

/** Mixed sizes run from 32 to 128 bytes, with no two neighbours alike. datagram-loop.c uses the same. */
const burstOf = (sizes) =>
  Array.from({ length: BURST }, (_, index) =>
    Buffer.alloc(sizes === 'mixed' ? 32 + ((index * index * 7 + index * 13) % 97) : 64, index),
  );

function verify(burst, data, received) {
  const sent = burst[received % BURST];
  check(data.length === sent.length && data[data.length - 1] === sent[sent.length - 1], 'datagram');
}

function batched(burst, send, receiver) {
  return async (count) => {
    let received = 0;
    while (received < count) {
      const end = received + BURST;
      const sending = send();
      while (received < end) for (const data of await receiver.readMany()) verify(burst, data, received++);
      await sending;
    }
    return received;
  };
}

function evented(burst, send, receiver) {
  return (count) =>
    new Promise((resolve) => {
      let received = 0;
      const sendBurst = () => {
        for (const data of burst) send(data);
      };
      receiver.removeAllListeners('message').on('message', (data) => {
        verify(burst, data, received++);
        if (received % BURST > 0) return;
        if (received < count) sendBurst();
        else resolve(received);
      });
      sendBurst();
    });
}

async function udpPair(engine) {
  const open = () => polysock.UDPv4ClientSocketHandle.open({ bind: `${HOST}:0`, engine });
  return [await open(), await open()];
}

export async function ourUdp(engine, sizes) {
  const [sender, receiver] = await udpPair(engine);
  const burst = burstOf(sizes);
  const to = receiver.local();
  const list = burst.map((data) => ({ data, to }));
  return batched(burst, () => sender.writeManyTo(list), receiver);
}

/** Tuned: a lookup that answers at once, and no send callbacks. Plain: as Node's manual shows it. */
export async function nodeUdp(sizes, style) {
  const lookup = style === 'plain' ? undefined : (host, _, done) => done(null, host, 4);
  const [sender, receiver] = [0, 1].map(() => dgram.createSocket({ type: 'udp4', lookup }));
  for (const socket of [sender, receiver]) await new Promise((bound) => socket.bind(0, HOST, bound));
  const { port } = receiver.address();
  return evented(burstOf(sizes), (data) => sender.send(data, port, HOST), receiver);
}

export async function udx(sizes) {
  const library = new (await import('udx-native')).default();
  const [sender, receiver] = [library.createSocket(), library.createSocket()];
  for (const socket of [sender, receiver]) socket.bind(0, HOST);
  const { port } = receiver.address();
  return evented(burstOf(sizes), (data) => sender.trySend(data, port, HOST), receiver);
}

// Connected both ways, or the kernel would stop a burst at `max_dgram_qlen`.
function unixPaths() {
  const directory = mkdtempSync(join(tmpdir(), 'polysock-bench-'));
  process.on('exit', () => rmSync(directory, { recursive: true }));
  return [join(directory, 'a'), join(directory, 'b')];
}

export async function ourUnix() {
  const paths = unixPaths();
  const [sender, receiver] = await Promise.all(
    paths.map((bind) => polysock.ConnectedUNDatagramClientSocketHandle.open({ bind })),
  );
  await Promise.all([sender.connect(paths[1]), receiver.connect(paths[0])]);
  const burst = burstOf('equal');
  return batched(burst, () => sender.writeMany(burst), receiver);
}

export async function unixDgram() {
  const { createSocket } = (await import('unix-dgram')).default;
  const paths = unixPaths();
  const [sender, receiver] = paths.map(() => createSocket('unix_dgram'));
  sender.bind(paths[0]);
  receiver.bind(paths[1]);
  sender.connect(paths[1]);
  receiver.connect(paths[0]);
  return evented(burstOf('equal'), (data) => sender.send(data), receiver);
}

export async function ourPacket() {
  const open = (etherType) => polysock.ConnectedPacketSocketHandle.open({ interface: 'lo', etherType });
  const [sender, receiver] = [await open(0), await open(0x88b5)];
  const burst = burstOf('equal');
  for (const frame of burst) frame.fill(0, 0, 12).writeUInt16BE(0x88b5, 12);
  return batched(burst, () => sender.writeMany(burst), receiver);
}

export const c = (mode) => ({
  sample: () => Number(execFileSync(compiled('work/datagram-loop'), [mode], { encoding: 'utf8' })),
});
