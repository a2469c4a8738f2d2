import type { Cursor } from '../core/index.js';
import { uint8, uint16le, uint32le } from '../parsers/index.js';

export const FIXED_BYTES = 8;
export const ENDS_IN_FCS = 0x10;
export const PADS_HEADER = 0x20;

/** The first fields, in the order of their bits in `present`. */
const FIELDS = [
  { name: 'time', size: 8, alignment: 8 },
  { name: 'flags', size: 1, alignment: 1 },
  { name: 'rate', size: 1, alignment: 1 },
  { name: 'channel', size: 4, alignment: 2 },
  { name: 'hopping', size: 2, alignment: 2 },
  { name: 'signal', size: 1, alignment: 1 },
] as const;

/** Where a field is in the radiotap header at `start`, if it is there. */
export function radiotapField(start: Cursor, wanted: (typeof FIELDS)[number]['name']): Cursor | undefined {
  const length = start.read(uint16le, 2);
  const present = start.read(uint32le, 4);
  let offset = FIXED_BYTES;
  // The top bit of each word of presence bits announces another such word.
  while (offset <= length && start.read(uint32le, offset - 4) >>> 31) offset += 4;
  for (const [bit, { name, size, alignment }] of FIELDS.entries()) {
    if (!(present & (1 << bit))) continue;
    offset += -offset & (alignment - 1);
    if (name === wanted) return offset + size <= length ? start.at(offset) : undefined;
    offset += size;
  }
  return undefined;
}

export function hasRadiotapFlag(start: Cursor, mask: number): boolean {
  return ((radiotapField(start, 'flags')?.read(uint8) ?? 0) & mask) !== 0;
}
