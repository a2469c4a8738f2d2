import zlib from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { builder, readAll, rowsOf } from './support.ts';

const compress = (zlib as { zstdCompressSync?: (bytes: Uint8Array, options?: object) => Buffer })
  .zstdCompressSync;

it.for([
  ['lz4', '04224d18'],
  ['xz', 'fd377a585a00'],
  ['bzip2', '425a6839'],
  ...(compress ? [] : [['zstd', '28b52ffd']]),
])('the error names %s', async ([name, magic = '']) => {
  const { error } = await readAll([...Buffer.from(magic, 'hex')].map((byte) => Uint8Array.of(byte)));
  expect(error).toMatchObject({
    code: 'ERR_CAPTURE_FORMAT',
    message: expect.stringContaining(`compressed with ${name}`),
  });
});

describe.skipIf(compress === undefined)('zstd', () => {
  const b = builder(true);
  const CHECKSUM_FLAG = 201;
  const packed = (...parts: Buffer[]) =>
    compress?.(Buffer.concat(parts), { params: { [CHECKSUM_FLAG]: 1 } }) as Buffer;
  const [header, small, large] = [b.header(), b.record(1, 0, 'small'), b.record(2, 0, 'x'.repeat(500_000))];

  it('is read across frames, skipped frames and chunks', async () => {
    const skipped = Buffer.from('502a4d18020000000102', 'hex');
    const file = Buffer.concat([skipped, packed(header, large), skipped, packed(small)]);
    const expected = await rowsOf(header, large, small);
    expect(await rowsOf(file)).toEqual(expected);
    expect(await rowsOf(...[...file].map((byte) => Uint8Array.of(byte)))).toEqual(expected);
  });

  it('that is cut anywhere is an error', async () => {
    const file = packed(header, small);
    for (let size = 4; size < file.length; size++)
      expect((await readAll(file.subarray(0, size))).error).toMatchObject({ code: 'ERR_CAPTURE_TRUNCATED' });
  });

  it('that is damaged anywhere gives an error or the right records', async () => {
    const file = packed(header, small);
    const expected = await rowsOf(header, small);
    for (let at = 0; at < file.length; at++) {
      const { rows, error } = await readAll(file.map((byte, index) => (index === at ? byte ^ 0x11 : byte)));
      if (error === undefined) expect(rows).toEqual(expected);
      else expect(error).toMatchObject({ name: 'CaptureError' });
    }
  });
});
