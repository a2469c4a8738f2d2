// Another process sends datagrams as fast as it can, to a socket that nobody reads.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { checkHolding, checkIdle, count, liveBytes, MiB, measure } from '../harness/meter.js';
import { startPeer } from '../harness/peer.js';
import { outcome, pattern, untilStill } from '../harness/traffic.js';
import * as polysock from '../polysock.js';

const BATCH = 100;

/** The kernel's own count of drops, from the last column of the socket's row. It needs no binding. */
function udpDrops(socket) {
  const port = socket.local().port.toString(16).toUpperCase().padStart(4, '0');
  const row = readFileSync('/proc/net/udp', 'utf8').match(new RegExp(`^ *\\d+: 0100007F:${port} .*`, 'm'));
  return Number(row[0].trim().split(' ').at(-1));
}

const openUDP = (engine) => polysock.UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', engine });
const udp = (engine) => ({
  needs: engine === 'native' ? ['binding'] : [],
  open: () => openUDP(engine),
  // The native engine sends a batch as one buffer, whose loss the kernel counts as one drop.
  openSender: () => openUDP('node'),
  kernelDrops: engine === 'native' ? (socket) => socket.protocol.kernelDropped : udpDrops,
  // A socket that does not pause queues 4 MiB, or 8,192 datagrams with an object or two for each.
  bound: engine === 'native' ? 3 * MiB : 6 * MiB,
});

export const cases = [
  { name: 'UDP, 16 bytes', ...udp(), size: 16, total: 500_000 },
  { name: 'UDP, 60,000 bytes', ...udp(), size: 60_000, total: 50_000 },
  { name: 'UDP, node, 16 bytes', ...udp('node'), size: 16, total: 500_000 },
  { name: 'UDP, node, 60,000 bytes', ...udp('node'), size: 60_000, total: 50_000 },
  { name: 'UDP, native, 16 bytes', ...udp('native'), size: 16, total: 500_000 },
  { name: 'UDP, native, 60,000 bytes', ...udp('native'), size: 60_000, total: 50_000 },
  {
    name: 'packet socket, 1,000 bytes',
    needs: ['binding', 'namespace'],
    open: () => polysock.PacketSocketHandle.open({ interface: 'lo', etherType: 0x88b5, cooked: true }),
    target: '00:00:00:00:00:00%lo',
    kernelDrops: (socket) => socket.protocol.statistics.dropped,
    bound: 3 * MiB,
    size: 1000,
    total: 300_000,
  },
  {
    name: 'Unix, 1,000 bytes',
    needs: ['binding'],
    open: () => polysock.UNDatagramClientSocketHandle.open({ bind: `./${process.pid}` }),
    senderWaits: true,
    kernelDrops: () => 0,
    bound: 3 * MiB,
    size: 1000,
    total: 300_000,
  },
];

function numbered(number, size) {
  const data = Buffer.from(pattern(number, size));
  data.writeUInt32BE(number);
  return data;
}

export const peer = {
  /** Gives how many datagrams left. */
  async flood(name, to, amount) {
    const { open, openSender = open, size, senderWaits } = cases.find((spec) => spec.name === name);
    const socket = await openSender();
    let sent = 0;
    if (senderWaits) {
      const sendAll = async () => {
        for (; ; sent++) await socket.writeTo(to, numbered(sent, size), { signal: AbortSignal.timeout(500) });
      };
      await outcome('', sendAll(), 'TimeoutError');
    }
    while (!senderWaits && sent < amount) {
      const length = Math.min(BATCH, amount - sent);
      await socket.writeManyTo(Array.from({ length }, () => ({ to, data: numbered(sent++, size) })));
    }
    await socket.close();
    return sent;
  },
};

export async function run({ name, open, target, kernelDrops, bound, size, total }, scaled) {
  const socket = await open();
  const sender = await startPeer(import.meta.url);
  const flood = (amount) => sender.call('flood', name, target ?? String(socket.local()), amount);

  async function work(amount) {
    const base = await liveBytes();
    const before = { own: socket.dropped, kernel: kernelDrops(socket) };
    const sent = await flood(amount);
    await untilStill(() => socket.dropped + socket.state().queuedDatagrams);
    await checkHolding('unread', base, bound);
    await checkIdle(300);

    const numbers = new Set();
    const take = async () => {
      for (;;) {
        for (const data of await socket.readMany({ signal: AbortSignal.timeout(200) })) {
          const number = data.readUInt32BE();
          assert.ok(
            data.equals(numbered(number, size)) && !numbers.has(number),
            `datagram ${number} is wrong`,
          );
          numbers.add(number);
        }
      }
    };
    await outcome('', take(), 'TimeoutError');
    const [own, kernel] = [socket.dropped - before.own, kernelDrops(socket) - before.kernel];
    count('sent', sent);
    count('read afterwards', numbers.size);
    count('dropped', own);
    count('dropped by the kernel', kernel);
    assert.ok(numbers.size > 0, 'nothing was kept');
    assert.equal(numbers.size + own + kernel, sent, 'datagrams are unaccounted for');
  }

  await measure(work, scaled(total), { warmUp: total / 25 });
  await socket.close();
  await sender.kill();
}
