// Idle timeouts, `waitClosed`, the byte counts and the diagnostics channels.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setTimeout } from 'node:timers/promises';
import { memoryStreamPair, TCPv4ClientSocketHandle, UDPv4ClientSocketHandle } from 'polysock';
import { expect, onTestFinished, test } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';
import { flood, KiB, pattern } from '../support/bytes.ts';
import { owned } from '../support/cleanup.ts';
import { CLOSED, failure } from '../support/failures.ts';
import { readAll, readText } from '../support/reading.ts';
import { connectedEnds, describeEach, streamPairs, tcpV4, tlsStream } from '../support/stream-pairs.ts';
import { isPending } from '../support/waiting.ts';

const TIMED_OUT = { code: 'ETIMEDOUT' };

describeEach(streamPairs, (pair) => {
  test('an idle timeout fails the waiting reads, and loses nothing', async () => {
    const { socket, peer } = await pair.open();
    await peer.write('par');
    socket.idleTimeoutMs = 20;
    expect(await Promise.all([socket.readExactly(4), socket.read()].map(failure))).toMatchObject([
      TIMED_OUT,
      TIMED_OUT,
    ]);
    expect(await failure(socket.readExactly(4))).toMatchObject(TIMED_OUT);
    socket.idleTimeoutMs = 0;
    await peer.write('t');
    expect(await readText(socket, 4)).toBe('part');
  });

  test('an idle timeout terminates a socket whose write has stalled', async () => {
    const { socket } = await pair.open();
    socket.idleTimeoutMs = 20;
    const error = await failure(socket.write(flood()));
    expect([error, socket.closed]).toMatchObject([TIMED_OUT, true]);
    expect(await socket.waitClosed()).toBe(error);
  });

  test("waitClosed outlasts data and the peer's end, takes neither, and resolves at the close", async () => {
    const { socket, peer } = await pair.open();
    const closed = socket.waitClosed();
    await peer.write('kept');
    await peer.shutdownWrite();
    expect([await isPending(closed), await readText(socket), await isPending(closed)]).toEqual([
      true,
      'kept',
      true,
    ]);
    await Promise.all([socket.close(), peer.close()]);
    expect([await closed, await socket.waitClosed()]).toEqual([undefined, undefined]);
  });

  if (pair.can.reset)
    test('waitClosed gives a reset with no read pending, and what came before it stays', async () => {
      const { socket, peer } = await pair.open();
      const closed = socket.waitClosed();
      await peer.write('reason');
      peer.terminate();
      expect(await closed).toMatchObject({ code: 'ECONNRESET' });
      expect(await readText(socket, 6)).toBe('reason');
      expect(await failure(socket.read())).toMatchObject({ code: 'ECONNRESET' });
    });

  test('the counts follow the bytes', async () => {
    const { socket, peer } = await pair.open();
    const { length } = flood();
    await socket.write('abc');
    const writing = Promise.all([
      socket.write(flood()),
      socket.writeMany(['de', 'f']),
      socket.shutdownWrite(),
    ]);
    expect(socket.state()).toMatchObject({ bytesRead: 0, bytesWritten: 3, unsentBytes: length + 3 });
    await Promise.all([readAll(peer), writing]);
    expect(socket.state()).toMatchObject({ bytesWritten: length + 6, unsentBytes: 0 });
    expect(peer.state()).toMatchObject({ bytesRead: length + 6, bytesWritten: 0 });
  });
});

test('bytes that move either way put an idle timeout off, also within one long write', async () => {
  const [socket, peer] = memoryStreamPair({ bufferBytes: KiB, chunkSize: KiB }).map(owned);
  socket.idleTimeoutMs = 400;
  const waiting = Promise.all([socket.read(), socket.write(pattern(30 * KiB))]);
  for (let count = 0; count < 30; count++) await peer.readExactly(KiB).then(() => setTimeout(20));
  await peer.write('late');
  expect(String((await waiting)[0])).toBe('late');
});

test('time in which no call waits does not count', async () => {
  const { client, accepted } = await connectedEnds(tcpV4, { idleTimeoutMs: 300 });
  await setTimeout(350);
  const reading = accepted.read();
  await setTimeout(20);
  await client.write('x');
  expect([String(await reading), client.idleTimeoutMs, accepted.idleTimeoutMs]).toEqual(['x', 300, 300]);
});

test('an idle timeout covers datagrams and connecting, and a wrong one is refused', async () => {
  const udp = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0', idleTimeoutMs: 10 }));
  expect(await failure(udp.readFrom())).toMatchObject(TIMED_OUT);
  udp.idleTimeoutMs = 0;
  await udp.writeManyTo([
    { data: 'ab', to: udp.local() },
    { data: 'c', to: udp.local() },
  ]);
  await Promise.all([udp.read(), udp.read()]);
  expect(udp.state()).toMatchObject({ bytesRead: 3, bytesWritten: 3 });
  const silent = await tcpV4.listen();
  expect(await failure(tlsStream.connect(silent, { idleTimeoutMs: 10 }))).toMatchObject({
    ...TIMED_OUT,
    syscall: 'connect',
  });
  await expect(TCPv4ClientSocketHandle.open({ idleTimeoutMs: -1 })).rejects.toThrow('"idleTimeoutMs"');
});

test('waitClosed can be cancelled, ends with its handle, and works on a server', async () => {
  const server = await tcpV4.listen();
  const [cancel, shared] = [new AbortController(), server.share()];
  const waits = [
    failure(server.waitClosed({ signal: cancel.signal })),
    failure(shared.waitClosed()),
    server.waitClosed(),
  ];
  cancel.abort();
  await shared.release();
  server.terminate();
  expect(await Promise.all(waits)).toMatchObject([{ name: 'AbortError' }, CLOSED, undefined]);
});

describeWithBinding('waitClosed on the native engine', () => {
  test.for([tcpV4, tlsStream])('sees a reset behind more than is read ahead, over $name', async (kind) => {
    const { client, accepted } = await connectedEnds(kind);
    const [closed] = [client.waitClosed(), failure(accepted.write(flood()))];
    await client.waitReadable();
    accepted.terminate();
    expect(await closed).toMatchObject({ code: 'ECONNRESET' });
  });

  test("sees a reset behind the peer's end, which the reads do not", async () => {
    const server = await tcpV4.listen();
    const client = owned(await TCPv4ClientSocketHandle.open());
    const closed = client.waitClosed();
    await client.connect(server.local());
    const accepted = await server.accept();
    await accepted.shutdownWrite();
    accepted.terminate();
    expect([(await closed).code, await client.read()]).toEqual(['EPIPE', null]);
  });
});

test('the diagnostics channels follow each socket from its opening to its close', async () => {
  const events = [];
  for (const name of ['open', 'accept', 'error', 'close']) {
    const note = (message) => events.push({ name, ...message });
    subscribe(`polysock:${name}`, note);
    onTestFinished(() => void unsubscribe(`polysock:${name}`, note));
  }
  const { client, accepted } = await connectedEnds(tcpV4);
  const connect = client.peer();
  accepted.terminate();
  await failure(client.read());
  await client.close();
  await failure(TCPv4ClientSocketHandle.open({ connect }));
  const storyOf = ({ id }) =>
    events
      .filter((event) => event.id === id)
      .map(({ name, error }) => (error?.code ? `${name} ${error.code}` : name));
  const [opened, acceptance] = ['open', 'accept'].map((name) =>
    events.filter((event) => event.name === name),
  );
  expect([...opened, ...acceptance, events.at(-1)].map(storyOf)).toEqual([
    ['open', 'close'],
    ['open', 'error ECONNRESET', 'close ECONNRESET'],
    ['accept', 'close'],
    ['error ECONNREFUSED', 'close ECONNREFUSED'],
  ]);
  expect(acceptance[0]).toMatchObject({ listenerId: opened[0].id, state: { local: String(connect) } });
});
