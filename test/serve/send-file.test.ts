import { randomBytes } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { sendFile } from 'polysock';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { requireBinding } from '../../dist/engine/binding/binding.js';
import { describeWithBinding } from '../support/binding.ts';
import { openDescriptors } from '../support/descriptors.ts';
import { describeEach, streamPairs } from '../support/stream-pairs.ts';
import { temporaryFile } from '../support/temporary.ts';

const DATA = randomBytes(9 << 20);
/** More than the buffers of any connection hold. */
const HUGE = 1 << 28;
const tcp = streamPairs[0];

/** Beyond `data` it is a hole, which takes no room. */
function fileOf(data: Buffer | string, size = data.length): string {
  const path = temporaryFile(data);
  truncateSync(path, size);
  return path;
}

async function sendsInOrder(pair) {
  const { socket, peer } = await pair.open();
  const path = fileOf(DATA);
  const expected = Buffer.concat([DATA, DATA, Buffer.from('|'), DATA.subarray(5, 12)]);
  const [received, , whole, , part] = await Promise.all([
    peer.readExactly(expected.length),
    socket.write(DATA),
    sendFile(socket, path),
    socket.write('|'),
    sendFile(socket, pathToFileURL(path), { start: 5, length: 7 }),
    socket.shutdownWrite(),
  ]);
  expect([received.equals(expected), whole, part]).toEqual([true, DATA.length, 7]);
  expect(await peer.read()).toBeNull();
  expect(socket.state().bytesWritten).toBe(expected.length);
}

describeEach(streamPairs, (pair) => {
  it('sends files in order with other writes', () => sendsInOrder(pair));

  it('terminates the socket when it is cancelled part way', async () => {
    const { socket, peer } = await pair.open();
    const stop = new AbortController();
    const sending = sendFile(socket, fileOf(DATA, HUGE), { signal: stop.signal });
    await peer.read();
    stop.abort('enough');
    await expect(sending).rejects.toBe('enough');
    expect(socket.closed).toBe(true);
  });

  it('fails when the peer goes', async () => {
    const { socket, peer } = await pair.open();
    const sending = sendFile(socket, fileOf(DATA, HUGE));
    await peer.read();
    peer.terminate();
    await expect(sending).rejects.toMatchObject({ code: expect.stringMatching(/ECONNRESET|EPIPE/) });
  });

  it('times out on a peer that does not read', async () => {
    const { socket } = await pair.open();
    socket.idleTimeoutMs = 50;
    await expect(sendFile(socket, fileOf(DATA, HUGE))).rejects.toMatchObject({ code: 'ETIMEDOUT' });
  });

  it('terminates the socket when the file shrinks', async () => {
    const { socket, peer } = await pair.open();
    const path = fileOf(DATA, HUGE);
    const sending = sendFile(socket, path).catch((error) => error.code);
    await peer.read();
    truncateSync(path, 1);
    const reading = (async () => {
      for await (const _ of peer);
    })().catch(() => {});
    expect([await sending, socket.closed]).toEqual(['ERR_UNEXPECTED_EOF', true]);
    await reading;
  });
});

describe('sendFile', () => {
  it('leaves an open file open, and where it was', async () => {
    const { socket, peer } = await tcp.open();
    const file = await open(fileOf('abcdef'));
    onTestFinished(() => file.close());
    expect(await sendFile(socket, file, { start: 2 })).toBe(4);
    expect(await sendFile(socket, file, { start: 6 })).toBe(0);
    expect([String(await peer.readExactly(4)), await file.readFile('utf8')]).toEqual(['cdef', 'abcdef']);
  });

  it('leaves the socket usable and no file open, if it fails before its first byte', async () => {
    const { socket, peer } = await tcp.open();
    const path = fileOf('abcdef');
    const before = openDescriptors();
    await expect(sendFile(socket, path, { start: 2, length: 5 })).rejects.toMatchObject({
      code: 'ERR_UNEXPECTED_EOF',
      message: expect.stringContaining('has 6 bytes, but "start" and "length" need 7'),
    });
    await expect(sendFile(socket, path, { start: 7 })).rejects.toThrow('has 6 bytes');
    await expect(sendFile(socket, `${path}x`)).rejects.toMatchObject({ code: 'ENOENT' });
    await expect(sendFile(socket, dirname(path))).rejects.toThrow('not a regular file');
    const stop = new AbortController();
    const cancelled = sendFile(socket, path, { signal: stop.signal });
    stop.abort('enough');
    await expect(cancelled).rejects.toBe('enough');
    await socket.write('!');
    expect([String(await peer.read()), openDescriptors()]).toEqual(['!', before]);
  });

  it('is waited for by close', async () => {
    const { socket, peer } = await tcp.open();
    const all = [peer.readExactly(DATA.length), sendFile(socket, fileOf(DATA)), socket.close()];
    expect((await Promise.all(all))[0].equals(DATA)).toBe(true);
  });

  it('refuses wrong arguments, and a socket that has ended', async () => {
    const { socket } = await tcp.open();
    await expect(sendFile({} as never, 'x')).rejects.toThrow('"handle" must be a client handle');
    await expect(sendFile(socket, 3 as never)).rejects.toThrow('"file" must be a path');
    await expect(sendFile(socket, 'x', { start: -1 })).rejects.toThrow(RangeError);
    await expect(sendFile(socket, 'x', { length: 0.5 })).rejects.toThrow(RangeError);
    await expect(sendFile(socket, 'x', { end: 1 } as never)).rejects.toThrow('not an option of sendFile');
    await socket.shutdownWrite();
    await expect(sendFile(socket, 'x')).rejects.toMatchObject({ code: 'EPIPE' });
  });
});

describeWithBinding('sendFile on a native socket', () => {
  /** `probe` stands for the page cache, which a test cannot steer. */
  function spyOnSendfile(probe: number) {
    onTestFinished(() => void vi.restoreAllMocks());
    vi.spyOn(requireBinding('test'), 'probeFile').mockReturnValue(probe);
    return vi.spyOn(requireBinding('test'), 'sendfile');
  }

  it.each([
    ['uses sendfile for what is in memory', 1, true],
    ['copies what is on the disk', -11, false],
  ])('%s', async (_, probe, used) => {
    const sendfile = spyOnSendfile(probe);
    await sendsInOrder(tcp);
    expect(sendfile.mock.results.some(({ value }) => value > 0)).toBe(used);
  });

  it('copies where sendfile is refused', async () => {
    spyOnSendfile(1).mockReturnValue(-22);
    await sendsInOrder(tcp);
  });
});
