// Many short connections, which end in every way that we can think of.
import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { count, counted, MiB, measure } from '../harness/meter.js';
import { inParallel, outcome, pattern, roundTrip, TOO_MUCH, until, verify } from '../harness/traffic.js';
import { onEachTransport } from '../harness/transports.js';

const TOTALS = { TCP: 100_000, 'Unix, native': 100_000, TLS: 1500 };
export const cases = onEachTransport((_, name) => ({ total: TOTALS[name] ?? 20_000 }));

/** Each has the whole range of ephemeral ports, so TIME_WAIT does not use them up. */
const LISTENERS = 4;
const AT_ONCE = 50;
const RESET = ['ECONNRESET', 'EPIPE'];
const [ECHO, HANG_UP, IGNORE] = ['e', 'h', 'i'];
/** Made once, since the default reason costs more than a connection. */
const CANCELLED = new DOMException('cancelled', 'AbortError');
/** Outlives every operation, as a program's shutdown signal does. */
const { signal: lasting } = new AbortController();

/** Calls `start({ signal })`, and aborts after that many turns of the event loop. */
function cancelled(start, turns) {
  const controller = new AbortController();
  const promise = start({ signal: controller.signal });
  (async () => {
    for (let turn = 0; turn < turns; turn++) await setImmediate();
    controller.abort(CANCELLED);
  })();
  return promise;
}

const ENDINGS = [
  async function halfClose(client, index) {
    await client.write(ECHO);
    await roundTrip(client, index);
    await client.shutdownWrite();
    assert.equal(await client.read({ signal: lasting }), null);
    count('ended cleanly');
  },
  async function resetAtOnce(client) {
    client.terminate();
    count('reset by the client');
  },
  async function resetWithDataUnderWay(client, index) {
    await client.writeMany([ECHO, pattern(index, 5000)]);
    client.terminate();
    count('reset by the client');
  },
  async function resetByServer(client, _, { unix }) {
    await client.write(HANG_UP);
    // A Unix socket has no reset, unless input is unread.
    await outcome('read', client.read({ signal: lasting }), unix ? 'ok' : 'ECONNRESET');
  },
  async function cancelReadAsDataArrives(client, index) {
    await client.writeMany([ECHO, pattern(index, 100)]);
    const reading = cancelled((options) => client.readExactly(100, options), index % 5);
    const ending = await outcome('read', reading, 'ok', 'AbortError');
    verify(await (ending === 'ok' ? reading : client.readExactly(100)), index, 100);
  },
  async function closeUnderRead(client) {
    await Promise.all([outcome('read', client.read(), 'ERR_SOCKET_CLOSED'), client.close()]);
  },
  async function closeOverUnreadInput(client, index) {
    await client.writeMany([ECHO, pattern(index, 100)]);
    await client.waitReadable();
    count('closed over unread input');
  },
];

async function cancelWriteMidway(client) {
  await client.write(IGNORE);
  const writing = cancelled((options) => client.writeMany(TOO_MUCH, options), 2);
  await outcome('write', writing, 'AbortError');
}

async function answer(client) {
  const request = String(await client.readExactly(1, { signal: lasting }));
  if (request === HANG_UP) client.terminate();
  else for await (const chunk of client) if (request === ECHO) await client.write(chunk);
}

/** Accepts until the server closes, and cancels every other accept. */
async function serve(server, tally) {
  for (let index = 0; !server.closed; index++) {
    const accepting = index % 2 ? cancelled((options) => server.accept(options), index % 3) : server.accept();
    if ((await outcome('', accepting, 'ok', 'AbortError', 'ERR_SOCKET_CLOSED')) !== 'ok') continue;
    const client = await accepting;
    tally.accepted++;
    outcome('', answer(client), 'ok', ...RESET)
      .then(() => outcome('', client.close(), 'ok', ...RESET))
      .then(() => tally.finished++);
  }
}

export async function run({ transport, total }, scaled) {
  const servers = await Promise.all(Array.from({ length: LISTENERS }, () => transport.listen()));
  // A cancelled connect may or may not arrive, so those have a listener of their own.
  const doubtful = await transport.listen();
  const tally = { connected: 0, accepted: 0, finished: 0 };
  const doubtfulTally = { accepted: 0, finished: 0 };
  const serving = [...servers.map((server) => serve(server, tally)), serve(doubtful, doubtfulTally)];
  const gone = await transport.listen();
  const nowhere = gone.local();
  await gone.close();
  const lost = () =>
    servers.reduce((sum, { dropped, protocol }) => sum + dropped + (protocol.failedHandshakes ?? 0), 0);

  async function connection(index) {
    const client = await transport.connect(servers[index % LISTENERS].local(), { signal: lasting });
    tally.connected++;
    await (index % 499 ? ENDINGS[index % ENDINGS.length] : cancelWriteMidway)(client, index, transport);
    await client.close();
    if (index % 10 === 0) {
      const opening = cancelled((options) => transport.connect(doubtful.local(), options), index % 3);
      if ((await outcome('further connect', opening, 'ok', 'AbortError')) === 'ok')
        (await opening).terminate();
    } else if (index % 50 === 1) {
      // From another address, or the kernel might pick the same port and connect the socket to itself.
      const from = transport.unix ? {} : { bind: '127.0.0.2:0' };
      await outcome('further connect', transport.connect(nowhere, from), 'ECONNREFUSED', 'ENOENT');
    }
  }

  async function work(amount) {
    const before = { ...tally, lost: lost() };
    await inParallel(amount, AT_ONCE, connection);
    await until('every client is accounted for', () => tally.finished + lost() >= tally.connected);
    await until('the cancelled clients are gone', () => doubtfulTally.finished === doubtfulTally.accepted);
    count('connected', tally.connected - before.connected);
    count('accepted', tally.accepted - before.accepted);
    count('dropped or failed in the handshake', lost() - before.lost);
    assert.equal(counted('accepted') + counted('dropped or failed in the handshake'), amount);
  }

  // The listeners stay open across both readings, so what they keep for each client shows.
  await measure(work, scaled(total), {
    warmUp: Math.min(total, 10_000),
    margins: transport.tls ? {} : { offHeap: 3 * MiB },
  });
  await Promise.all([...servers, doubtful].map((server) => server.close()));
  await Promise.all(serving);
}
