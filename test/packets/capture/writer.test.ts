import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
import { CaptureWriter, EthernetPacket, IPv4Packet, UDPPacket } from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { openDescriptors } from '../../support/descriptors.ts';
import { temporaryDirectory } from '../../support/temporary.ts';
import { readAll, rowsOf, tshark, USER_LINK } from './support.ts';

const data = Buffer.from('frame');

async function written(frames: Parameters<CaptureWriter['write']>[0][], options = {}) {
  const chunks: Uint8Array[] = [];
  const writer = await CaptureWriter.open({ write: (bytes) => chunks.push(bytes) }, options);
  for (const frame of frames) await writer.write(frame);
  await writer.close();
  return rowsOf(...chunks);
}

describe.each(['pcap', 'pcapng'] as const)('writing %s', (format) => {
  it('round-trips records, cut to the snap length', async () => {
    const record = fc.record({
      timeNs: fc.bigInt(0n, 2n ** 32n * 10n ** 9n - 1n),
      data: fc
        .tuple(fc.nat(40_000), fc.stringMatching(/^[a-z]{1,5}$/))
        .map(([size, fill]) => Buffer.alloc(size, fill)),
      wireSize: fc.integer({ min: 40_000, max: 2 ** 32 - 1 }),
      linkType: format === 'pcap' ? fc.constant(113) : fc.nat(3),
    });
    const property = fc.asyncProperty(
      fc.array(record),
      fc.integer({ min: 1, max: 50_000 }),
      async (records, maxCapturedBytes) => {
        expect(await written(records, { format, maxCapturedBytes })).toEqual(
          records.map(({ timeNs, wireSize, data, linkType }) => [
            timeNs,
            wireSize,
            String(data).slice(0, maxCapturedBytes),
            linkType,
          ]),
        );
      },
    );
    await fc.assert(property, { seed: 3, numRuns: 50, examples: [[[], 1]] });
  });

  it('makes files that tshark reads', async (context) => {
    const [path, empty] = ['full', 'empty'].map((name) =>
      join(temporaryDirectory(), `${name}.${format}`),
    ) as [string, string];
    const before = openDescriptors();
    {
      await using writer = await CaptureWriter.open(path, { maxCapturedBytes: 15 });
      await using _ = await CaptureWriter.open(empty);
      await writer.write({ data: Buffer.alloc(61, 2), timeNs: 1_700_000_000_123_456_789n });
      await writer.write({ data: Buffer.alloc(14, 4), timeNs: undefined });
    }
    expect(openDescriptors()).toBe(before);
    expect(tshark(context, path, 'frame.time_epoch', 'frame.len', 'frame.cap_len', 'eth.src')).toEqual([
      '1700000000.123456789\t61\t15\t02:02:02:02:02:02',
      `${format === 'pcap' ? '0.000000000' : ''}\t14\t14\t04:04:04:04:04:04`,
    ]);
    expect(tshark(context, empty, 'frame.len')).toEqual([]);
  });

  it('refuses a bad frame, and stays whole', async () => {
    const stream = new PassThrough();
    const writer = await CaptureWriter.open(stream, { format, linkType: USER_LINK });
    const [early, late] = format === 'pcap' ? [-1n, 2n ** 64n] : [-(2n ** 95n), 2n ** 95n];
    for (const bad of [{ timeNs: early }, { timeNs: late }, { wireSize: -1 }, { linkType: 65_536 }])
      await expect(writer.write({ data, ...bad })).rejects.toThrow(RangeError);
    for (const bad of ['text', null, { data, timeNs: 1 }])
      await expect(writer.write(bad as never)).rejects.toThrow(TypeError);
    await writer.write({ data, timeNs: 1n });
    await writer.close();
    await expect(writer.write(data)).rejects.toThrow('closed');
    expect(stream.writableEnded).toBe(false);
    expect(await readAll(stream.end())).toMatchObject({
      rows: [[1n, 5, 'frame', USER_LINK]],
      error: undefined,
    });
  });
});

it('gives bytes and packets the present time and a link type', async () => {
  const rows = await written([data, IPv4Packet.create(), EthernetPacket.create()]);
  expect(rows.map(([, length, , linkType]) => [length, linkType])).toEqual([
    [5, 1],
    [20, 228],
    [14, 1],
  ]);
  for (const [timeNs] of rows) expect(Math.abs(Number(timeNs) / 1e6 - Date.now())).toBeLessThan(30_000);
  expect((await written([IPv4Packet.create()], { linkType: 101 }))[0]?.[3]).toBe(101);
  await expect(written([UDPPacket.create()])).rejects.toThrow('UDPPacket has no link type');
  await expect(written([data, IPv4Packet.create()], { format: 'pcap' })).rejects.toThrow(
    'pcapng can mix them',
  );
});

it('checks its options before it touches the file', async () => {
  const path = join(temporaryDirectory(), 'capture');
  for (const options of [{ format: 'erf' }, { linkType: -1 }, { maxCapturedBytes: 0 }])
    await expect(CaptureWriter.open(path, options as never)).rejects.toThrow(/must be/);
  expect(existsSync(path)).toBe(false);
});

it('buffers, and waits for a slow sink', async () => {
  const waiting: (() => void)[] = [];
  const writer = await CaptureWriter.open({
    write: () => new Promise<void>((resolve) => waiting.push(resolve)),
  });
  await writer.write(data);
  expect(waiting).toHaveLength(0);
  const write = writer.write(Buffer.alloc(65_536)).then(() => 'written');
  expect(await Promise.race([write, turn('waiting')])).toBe('waiting');
  waiting[0]?.();
  expect(await write).toBe('written');
});

it('keeps reporting the error of a sink, but not twice to `await using`', async () => {
  const error = new Error('full');
  const open = () => CaptureWriter.open(new Writable({ write: (_bytes, _encoding, done) => done(error) }));
  const writer = await open();
  await writer.write(data);
  for (const call of [() => writer.flush(), () => writer.write(data), () => writer.close()])
    await expect(call()).rejects.toBe(error);
  for (const size of [1, 65_536]) {
    await expect(async () => {
      await using failing = await open();
      await failing.write(Buffer.alloc(size));
    }).rejects.toBe(error);
  }
});

it('sends a capture through a socket', async () => {
  await using server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  await using client = await TCPv4ClientSocketHandle.open({ connect: server.local() });
  await using peer = await server.accept();
  const writer = await CaptureWriter.open(client);
  await writer.write({ data, timeNs: 1n });
  await writer.close();
  await client.close();
  expect(await readAll(peer)).toMatchObject({ rows: [[1n, 5, 'frame', 1]], error: undefined });
});
