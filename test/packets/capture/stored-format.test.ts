import { CaptureWriter } from 'polysock/packets';
import { describe, expect, it } from 'vitest';
import { rowsOf } from './support.ts';

// Users keep these files. If the writer changes, add its new bytes, and keep reading the old.
const TIME = 1_700_000_000_123_456_789n;
const FILES = [
  {
    format: 'pcap',
    rows: [
      [TIME, 60, 'frame', 1],
      [0n, 2, 'ab', 1],
    ],
    hex: `4d3cb2a1 02000400 00000000 00000000 00000400 01000000
          00f15365 15cd5b07 05000000 3c000000 6672616d65
          00000000 00000000 02000000 02000000 6162`,
  },
  {
    format: 'pcapng',
    rows: [
      [TIME, 60, 'frame', 1],
      [undefined, 2, 'ab', 1],
      [1n, 4, 'four', 147],
    ],
    hex: `0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffff ffffffff 1c000000
          01000000 20000000 01000000 00000400 09000100 09000000 00000000 20000000
          06000000 28000000 00000000 fe9c9717 15cd853d 05000000 3c000000 6672616d 65000000 28000000
          03000000 14000000 02000000 61620000 14000000
          01000000 20000000 93000000 00000400 09000100 09000000 00000000 20000000
          06000000 24000000 01000000 00000000 01000000 04000000 04000000 666f7572 24000000`,
  },
] as const;

describe.each(FILES)('the stored $format', ({ format, rows, hex }) => {
  const stored = hex.replace(/\s/g, '');

  it('is still read', async () => {
    expect(await rowsOf(Buffer.from(stored, 'hex'))).toEqual(rows);
  });

  it('is what the writer makes', async () => {
    const chunks: Uint8Array[] = [];
    const writer = await CaptureWriter.open({ write: (bytes) => chunks.push(bytes) }, { format });
    for (const [timeNs, wireSize, text, linkType] of rows)
      await writer.write({ timeNs, wireSize, data: Buffer.from(text), linkType });
    await writer.close();
    expect(Buffer.concat(chunks).toString('hex')).toBe(stored);
  });
});
