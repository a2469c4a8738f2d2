import { type CaptureRecord, readCapture } from 'polysock/packets';
import type { TestContext } from 'vitest';
import { need } from '../../support/skipping.ts';
import { fieldLines } from '../../support/tshark.ts';

/** A link type for private use, which no bundle registers. */
export const USER_LINK = 147;

/** Builds capture files in one byte order, without the writer. */
export function builder(little: boolean) {
  const ordered = (bytes: Buffer) => (little ? bytes.reverse() : bytes);
  const integer = (size: number) => (value: number | bigint) =>
    ordered(
      Buffer.from(
        BigInt.asUintN(8 * size, BigInt(value))
          .toString(16)
          .padStart(2 * size, '0'),
        'hex',
      ),
    );
  const [u16, u32, u64] = [integer(2), integer(4), integer(8)];
  const join = (...parts: Uint8Array[]) => Buffer.concat(parts);
  const pad = (bytes: Buffer) => join(bytes, Buffer.alloc(-bytes.length & 3));
  const block = (type: number, ...parts: Buffer[]) => {
    const body = join(...parts.map(pad));
    return join(u32(type), u32(body.length + 12), body, u32(body.length + 12));
  };
  const timed = (ticks: bigint, text: string, length = text.length) =>
    join(...[ticks >> 32n, ticks, text.length, length].map(u32), Buffer.from(text));
  return {
    u32,
    u64,
    block,
    header: ({ magic = 0xa1b2c3d4, major = 2, minor = 4, linkType = USER_LINK } = {}) =>
      join(u32(magic), u16(major), u16(minor), u64(0), u32(65535), u32(linkType)),
    record: (seconds: number, fraction: number, text: string, length = text.length, extra = 0) =>
      join(...[seconds, fraction, text.length, length].map(u32), Buffer.alloc(extra), Buffer.from(text)),
    option: (code: number, value: Buffer) => join(u16(code), u16(value.length), value),
    section: (major = 1) => block(0x0a0d0d0a, u32(0x1a2b3c4d), join(u16(major), u16(0)), u64(-1)),
    interface: (linkType = USER_LINK, snapLength = 0, ...options: Buffer[]) =>
      block(1, u16(linkType), u32(snapLength), ...options),
    enhanced: (id: number, ticks: bigint, text: string, length?: number, ...options: Buffer[]) =>
      block(6, u32(id), timed(ticks, text, length), ...options),
    obsolete: (id: number, ticks: bigint, text: string) =>
      block(2, join(u16(id), u16(7)), timed(ticks, text)),
    simple: (text: string, length = text.length) => block(3, u32(length), Buffer.from(text)),
  };
}

/** The records of a capture, and the error that ended it, if any. */
export async function readAll(...args: Parameters<typeof readCapture>) {
  const records: CaptureRecord[] = [];
  let error: unknown;
  try {
    for await (const record of readCapture(...args)) records.push(record);
  } catch (thrown) {
    error = thrown;
  }
  const rows = records.map(({ timeNs, wireSize, data, linkType }) => [
    timeNs,
    wireSize,
    String(data),
    linkType,
  ]);
  return { records, rows, error };
}

/** The rows of a capture that must be good. */
export async function rowsOf(...parts: Uint8Array[]) {
  const { rows, error } = await readAll(parts);
  if (error) throw error;
  return rows;
}

/** Some fields of each frame as tshark reads them. Skips the test without tshark, but not in CI. */
export function tshark(context: TestContext, path: string, ...fields: string[]): string[] {
  need('tshark', context);
  return fieldLines(path, fields);
}
