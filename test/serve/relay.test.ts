import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import tls from 'node:tls';
import { PolicyError, relay, split } from 'polysock';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { requireBinding } from '../../dist/engine/binding/binding.js';
import { describeWithBinding } from '../support/binding.ts';
import { ca } from '../support/certificates.ts';
import { ownedNodeSocket } from '../support/cleanup.ts';
import { openDescriptors } from '../support/descriptors.ts';
import { connectedEnds, describeEach, streamPairs, tcpV4, tlsStream } from '../support/stream-pairs.ts';
import { runScript } from '../support/subprocess.ts';
import { describeEngines } from '../support/tls-engines.ts';

const DATA = randomBytes(12 << 20);
const tcp = streamPairs[0];

/** `near` ↔ `a`, and `b` ↔ `far`. */
async function twoPairs(first, second = first) {
  const { socket: a, peer: near } = await first.open();
  const { socket: b, peer: far } = await second.open();
  return { near, a, b, far };
}

async function send(socket, data) {
  await socket.write(data);
  await socket.shutdownWrite();
}

async function receive(socket, data) {
  expect((await socket.readExactly(data.length)).equals(data)).toBe(true);
  expect(await socket.read()).toBeNull();
}

async function carriesBothWays({ near, a, b, far }) {
  const back = DATA.subarray(1 << 20);
  const [counts] = await Promise.all([
    relay(a, b),
    send(near, DATA),
    send(far, back),
    receive(far, DATA),
    receive(near, back),
  ]);
  expect(counts).toEqual({ aToB: DATA.length, bToA: back.length });
  expect(a.state()).toMatchObject({ status: 'closed', bytesRead: DATA.length, bytesWritten: back.length });
  expect(b.state()).toMatchObject({ status: 'closed', bytesRead: back.length, bytesWritten: DATA.length });
}

const codeOf = (promise) => promise.catch((error) => error.code);

describeEngines(({ listen }) => {
  it.for(['with', 'without'])(
    'is complete when a TLS peer leaves %s close_notify, before ours',
    async (how) => {
      const server = await listen({ requireCloseNotify: how === 'with' });
      const near = ownedNodeSocket(tls.connect({ host: '127.0.0.1', port: server.local().port, ca }));
      const { socket: b, peer: far } = await tcp.open();
      const relaying = relay(await server.accept(), b);
      await far.write('answer');
      await once(near, 'data');
      if (how === 'with') await once(near.end(), 'finish');
      await once(near.destroy(), 'close');
      expect(await far.read()).toBeNull();
      await far.close();
      expect(await relaying).toEqual({ aToB: 0, bToA: 6 });
    },
  );
});

describeEach(streamPairs, (pair) => {
  it('carries more than the buffers hold, both ways', async () => carriesBothWays(await twoPairs(pair)));

  it('sends what was read ahead first, and answers after a half-close', async () => {
    const { near, a, b, far } = await twoPairs(pair, tcp);
    const sending = Promise.all([near.write('head\n'), send(near, DATA)]);
    await a.readUntil('\n');
    await a.waitReadable();
    const relaying = relay(a, b);
    await Promise.all([sending, receive(far, DATA)]);
    await Promise.all([send(far, 'bye'), receive(near, Buffer.from('bye'))]);
    expect(await relaying).toEqual({ aToB: DATA.length, bToA: 3 });
  });

  it('passes a reset on', async ({ skip }) => {
    skip(!pair.can.reset);
    const { near, a, b, far } = await twoPairs(pair);
    const relaying = codeOf(relay(a, b));
    await Promise.all([near.write('?'), far.read()]);
    far.terminate();
    expect([await codeOf(near.read()), await relaying]).toEqual(['ECONNRESET', 'ECONNRESET']);
  });

  it('ends when a peer goes in mid-transfer', async () => {
    const { near, a, b, far } = await twoPairs(pair);
    const relaying = codeOf(relay(a, b));
    const writing = codeOf(near.writeMany(Array(8).fill(DATA)));
    await far.readExactly(4 << 20);
    far.terminate();
    for (const ending of [relaying, writing]) expect(await ending).toMatch(/ECONNRESET|EPIPE/);
  });

  it.each([
    ['is silent', async () => {}],
    ['has ended its side', (near) => near.shutdownWrite()],
    ['is held up by the other', (near) => near.writeMany(Array(8).fill(DATA))],
  ])('times out a client that %s', async (_, act) => {
    const { near, a, b } = await twoPairs(pair);
    a.idleTimeoutMs = 50;
    act(near).catch(() => {});
    expect(await codeOf(relay(a, b))).toBe('ETIMEDOUT');
    expect([a.closed, b.closed]).toEqual([true, true]);
    expect(a.state().bytesRead).toBeLessThan(4 * DATA.length);
  });
});

describe('relay', () => {
  it('joins TLS to TCP', async () => {
    const { client: near, accepted: a } = await connectedEnds(tlsStream);
    const { client: b, accepted: far } = await connectedEnds(tcpV4);
    await carriesBothWays({ near, a, b, far });
  });

  it.each(['before', 'during'])('resets both when the signal aborts %s it', async (when) => {
    const { near, a, b, far } = await twoPairs(tcp);
    const stop = new AbortController();
    if (when === 'before') stop.abort('enough');
    const relaying = relay(a, b, { signal: stop.signal });
    stop.abort('enough');
    await expect(relaying).rejects.toBe('enough');
    for (const end of [near, far]) expect(await codeOf(end.read())).toBe('ECONNRESET');
  });

  it.each(['before', 'after its peer has ended'])('resets one when the other is closed %s', async (when) => {
    const { near, a, b, far } = await twoPairs(tcp);
    if (when === 'before') a.terminate();
    const relaying = codeOf(relay(a, b));
    if (when !== 'before') await Promise.all([near.shutdownWrite(), far.read()]);
    a.terminate();
    expect([await relaying, b.closed]).toEqual(['ERR_SOCKET_CLOSED', true]);
  });

  it('passes on what a peer sent before its reset', async () => {
    const { near, a, b, far } = await twoPairs(tcp);
    await far.write('too busy');
    far.terminate();
    await b.waitClosed();
    const relaying = codeOf(relay(a, b));
    expect(String(await near.read())).toBe('too busy');
    expect([await codeOf(near.read()), await relaying]).toEqual(['ECONNRESET', 'ECONNRESET']);
  });

  it('refuses wrong arguments, and leaves the sockets open', async () => {
    const { near, a, b } = await twoPairs(tcp);
    await expect(relay(a, {} as never)).rejects.toThrow('"b" must be a client handle');
    await expect(relay(a, a)).rejects.toThrow('two sockets');
    await expect(relay(a, b, { timeout: 1 } as never)).rejects.toThrow('not an option of relay');
    const { reader, writer } = split(near);
    await expect(relay(a, reader as never)).rejects.toThrow(PolicyError);
    expect([a.closed, b.closed]).toEqual([false, false]);
    await Promise.all([reader.close(), writer.close()]);
  });
});

describeWithBinding('relay between native sockets', () => {
  function spy(name: 'pipe' | 'spliceIn' | 'spliceOut') {
    onTestFinished(() => void vi.restoreAllMocks());
    return vi.spyOn(requireBinding('test'), name);
  }

  it('splices, through a pipe that it frees', async () => {
    const ends = await twoPairs(tcp);
    const before = openDescriptors();
    const spliceOut = spy('spliceOut');
    await carriesBothWays(ends);
    expect(spliceOut.mock.results.some(({ value }) => value > 0)).toBe(true);
    expect(openDescriptors()).toBe(before - 2);
  });

  it.each([
    ['pipe', 'EMFILE', -24],
    ['spliceIn', 'ENOSYS', -38],
    ['spliceOut', 'EINVAL', -22],
    ['spliceOut', 'EAGAIN', -11],
  ] as const)('copies when %s gives %s', async (name, _, result) => {
    const call = spy(name).mockReturnValue(result);
    await carriesBothWays(await twoPairs(tcp));
    expect(call).toHaveBeenCalled();
  });

  it('raises no SIGPIPE, and neither does sendfile', async () => {
    const result = await runScript(`
      import { openSync } from 'node:fs';
      import { requireBinding } from './dist/engine/binding/binding.js';
      // Removing the last listener brings back the default, which ends the process.
      process.on('SIGPIPE', () => {}).removeAllListeners('SIGPIPE');
      const [binding, pair, pipe] = [requireBinding('test'), new Int32Array(2), new Int32Array(2)];
      binding.socketpair(1, 1, 0, pair);
      binding.close(pair[1]);
      binding.pipe(4096, pipe);
      binding.write(pipe[1], new Uint8Array(1));
      const file = openSync('package.json');
      console.log(binding.spliceOut(pair[0], pipe[0], 1), binding.sendfile(pair[0], file, 0, 1));
    `);
    expect(result).toEqual({ code: 0, stdout: '-32 -32\n', stderr: '' });
  });
});
