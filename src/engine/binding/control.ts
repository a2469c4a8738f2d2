// Control messages: `struct cmsghdr` and its padding, which depend on the size of a `size_t`.

import { decodeInt } from '../options/option.js';

/** `sizeof(size_t)`. */
export const WORD = ['arm', 'ia32'].includes(process.arch) ? 4 : 8;
/** `sizeof(struct cmsghdr)`. */
export const HEADER = WORD + 8;
const isBigEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 0;
/** Which 32 bits of a `size_t` hold a small number. */
export const LOW_HALF = WORD === 8 && isBigEndian ? 1 : 0;

export interface ControlMessage {
  readonly level: number;
  readonly type: number;
  readonly data: Uint8Array;
}

export const aligned = (length: number): number => Math.ceil(length / WORD) * WORD;

export function encodeControl({ level, type, data }: ControlMessage): Uint8Array {
  const bytes = new Uint8Array(aligned(HEADER + data.length));
  const header = new Int32Array(bytes.buffer);
  header[LOW_HALF] = HEADER + data.length;
  header.set([level, type], WORD / 4);
  bytes.set(data, HEADER);
  return bytes;
}

export function decodeControl(bytes: Uint8Array): ControlMessage[] {
  const messages: ControlMessage[] = [];
  for (let rest = bytes; rest.length >= HEADER; ) {
    const length = Math.max(HEADER, decodeInt(rest, LOW_HALF));
    const [level, type] = [decodeInt(rest, WORD / 4), decodeInt(rest, WORD / 4 + 1)];
    messages.push({ level, type, data: rest.subarray(HEADER, length) });
    rest = rest.subarray(aligned(length));
  }
  return messages;
}
