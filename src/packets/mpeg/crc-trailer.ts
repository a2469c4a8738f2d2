import type { Packet } from '../core/index.js';
import { uint32 } from '../parsers/index.js';
import { mpegCrc32 } from './crc32.js';

/** The size of the CRC that ends a section or an SNDU. */
export const CRC_SIZE = 4;

/** Writes the CRC of the first `covered` bytes directly after them. */
export function writeCrc({ cursor }: Packet, covered: number): void {
  cursor.write(uint32, mpegCrc32(cursor.bytes(covered)), covered);
}

/** Whether the packet has at least `size` bytes, and those end in their correct CRC. */
export function endsInCrc({ cursor }: Packet, size: number): boolean {
  return cursor.check(size) && mpegCrc32(cursor.bytes(size)) === 0;
}
