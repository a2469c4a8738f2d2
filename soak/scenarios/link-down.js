// A veth pair joins this namespace to the peer's, and our end goes down in mid-traffic.
import assert from 'node:assert/strict';
import { networkInterfaces } from 'node:os';
import { checkIdle, count, MiB, measure } from '../harness/meter.js';
import { ip } from '../harness/namespace.js';
import { startPeer } from '../harness/peer.js';
import {
  drain,
  echo,
  inParallel,
  outcome,
  pattern,
  pour,
  TOO_MUCH,
  until,
  verify,
} from '../harness/traffic.js';
import { TRANSPORTS } from '../harness/transports.js';
import { PacketSocketHandle, UDPv4ClientSocketHandle } from '../polysock.js';

const [NEAR, FAR] = ['10.0.0.1', '10.0.0.2'];
const [NEAR_MAC, FAR_MAC] = ['02:00:00:00:00:01', '02:00:00:00:00:02'];
const ECHO = `${FAR}:7`;
const STREAM_BYTES = 16 * MiB;
const TIMEOUT_MS = 500;
const FLAPS = 3;

const openPackets = (name) => PacketSocketHandle.open({ interface: name, etherType: 0x88b5, cooked: true });
const openUDP = (engine) => () => UDPv4ClientSocketHandle.open({ bind: `${NEAR}:0`, engine });

async function setLink(state) {
  ip(`link set near ${state}`);
  if (state === 'up') await until('the carrier is back', () => 'near' in networkInterfaces());
}

async function midTransfer() {
  const socket = await TRANSPORTS.TCP.connect(ECHO);
  const received = { bytes: 0 };
  const reading = drain(socket, received);
  await pour(socket, MiB);
  await setLink('down');
  const writing = pour(socket, STREAM_BYTES, { bytes: MiB });
  return { socket, reading, writing, received };
}

async function resumes() {
  const { socket, reading, writing, received } = await midTransfer();
  await checkIdle(700);
  assert.ok(received.bytes <= MiB, 'data crossed a link that is down');
  await setLink('up');
  await writing;
  await socket.shutdownWrite();
  assert.equal(await reading, STREAM_BYTES);
  count('MiB echoed intact', STREAM_BYTES / MiB);
  await socket.close();
}

async function closeGivesUp() {
  const socket = await TRANSPORTS.TCP.connect(ECHO, { closeTimeoutMs: TIMEOUT_MS });
  await setLink('down');
  const writing = socket.writeMany(TOO_MUCH);
  await Promise.all([
    outcome('read', socket.read({ signal: AbortSignal.timeout(100) }), 'TimeoutError'),
    outcome('connect', TRANSPORTS.TCP.connect(ECHO), 'ENETUNREACH'),
  ]);
  await Promise.all([outcome('write', writing, 'ETIMEDOUT'), outcome('close', socket.close(), 'ETIMEDOUT')]);
  await setLink('up');
}

async function kernelGivesUp() {
  const { socket, reading, writing } = await midTransfer();
  socket.protocol.userTimeoutMs = TIMEOUT_MS;
  // The kernel prefers the last error that it met in retransmitting, and reports it only once.
  const codes = ['ETIMEDOUT', 'ENETUNREACH', 'EHOSTUNREACH'];
  const start = performance.now();
  await Promise.all([outcome('read', reading, ...codes), outcome('write', writing, 'EPIPE', ...codes)]);
  assert.ok(performance.now() - start < 20 * TIMEOUT_MS, 'the timeout came late');
  await socket.close();
  await setLink('up');
}

/** `whileDown` checks what the socket reports. A read waits through it all. */
function datagrams(open, to, whileDown) {
  let socket;
  const exchange = async (reading, offset) => {
    await socket.writeTo(to, pattern(offset, 100));
    verify(await reading, offset, 100);
    count('echoes');
  };
  return async () => {
    socket = await open();
    await exchange(socket.read(), 1);
    await whileDown(socket, to);
    const reading = socket.read();
    await checkIdle(300);
    await setLink('up');
    await exchange(reading, 2);
    await socket.close();
  };
}

async function unreachable(socket, to) {
  await setLink('down');
  await outcome('write', socket.writeTo(to, 'lost'), 'ENETUNREACH');
}

async function reportsDown(socket, to) {
  await Promise.all([outcome('read', socket.read(), 'ENETDOWN'), setLink('down')]);
  await outcome('write', socket.writeTo(to, 'lost'), 'ENETDOWN');
}

const native = ['namespace', 'binding'];
export const cases = [
  { name: 'TCP resumes', needs: ['namespace'], flap: resumes },
  { name: 'TCP, closeTimeoutMs', needs: ['namespace'], flap: closeGivesUp },
  { name: 'TCP, userTimeoutMs', needs: native, flap: kernelGivesUp },
  { name: 'UDP', needs: ['namespace'], flap: datagrams(openUDP(), ECHO, unreachable) },
  { name: 'UDP, node', needs: ['namespace'], flap: datagrams(openUDP('node'), ECHO, unreachable) },
  { name: 'UDP, native', needs: native, flap: datagrams(openUDP('native'), ECHO, unreachable) },
  {
    name: 'packet socket',
    needs: native,
    flap: datagrams(() => openPackets('near'), `${FAR_MAC}%near`, reportsDown),
  },
];

async function reflect(socket) {
  for await (const { data, from } of socket.datagrams()) await socket.writeTo(from, data);
}

export const peer = {
  async serve(withPackets) {
    ip(`address add ${FAR}/24 dev far`, 'link set far up');
    const server = await TRANSPORTS.TCP.listen({ bind: ECHO });
    (async () => {
      for await (const client of server)
        echo(client).then(
          () => client.close(),
          () => client.terminate(),
        );
    })();
    reflect(await UDPv4ClientSocketHandle.open({ bind: ECHO }));
    if (withPackets) reflect(await openPackets('far'));
  },
};

export async function run({ name, flap }, scaled) {
  const far = await startPeer(import.meta.url, { ownNamespace: true });
  ip(
    `link add near address ${NEAR_MAC} type veth peer name far address ${FAR_MAC} netns ${far.pid}`,
    `address add ${NEAR}/24 dev near`,
  );
  await far.call('serve', name === 'packet socket');
  await setLink('up');
  await measure((flaps) => inParallel(flaps, 1, flap), scaled(FLAPS), { warmUp: 1 });
  await far.kill();
}
