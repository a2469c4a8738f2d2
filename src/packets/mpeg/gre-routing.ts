import { outOfRange } from '../../common/arguments.js';
import type { Cursor, Parser } from '../core/index.js';
import { bytes, uint8, uint16 } from '../parsers/index.js';

/** A source route entry of RFC 1701. */
export interface GRESourceRoute {
  readonly addressFamily: number;
  /** Where the active hop is in `route`, in bytes. */
  readonly offset: number;
  readonly route: Uint8Array;
}

const ENTRY_HEADER = 4;
const SHOWN_ENTRIES = 8;
const route = bytes({ bytes: uint8 });

/** The offset of each entry, including the empty entry that ends the list. */
function offsets(at: Cursor): number[] {
  const found = [0];
  for (let offset = 0; at.read(uint16, offset) !== 0 || at.read(uint8, offset + 3) !== 0; found.push(offset))
    offset += ENTRY_HEADER + at.read(uint8, offset + 3);
  return found;
}

function encode(entry: GRESourceRoute): Uint8Array {
  if (entry.addressFamily === 0 && entry.route.length === 0)
    throw outOfRange('addressFamily', 'above 0 in an entry without a route', 0);
  const header = Buffer.alloc(ENTRY_HEADER);
  header.writeUInt16BE(entry.addressFamily);
  header.writeUInt8(entry.offset, 2);
  header.writeUInt8(entry.route.length, 3);
  return Buffer.concat([header, entry.route]);
}

/** The list of source route entries, read and set as a whole. */
export const sourceRoutes: Parser<readonly GRESourceRoute[]> = {
  fixedSize: undefined,
  initialSize: ENTRY_HEADER,
  size: (at) => (offsets(at).pop() ?? 0) + ENTRY_HEADER,
  get: (at) =>
    offsets(at)
      .slice(0, -1)
      .map((start) => ({
        addressFamily: at.read(uint16, start),
        offset: at.read(uint8, start + 2),
        route: at.read(route, start + 3),
      })),
  set: (at, entries) =>
    at.replace(sourceRoutes.size(at), Buffer.concat([...entries.map(encode), Buffer.alloc(ENTRY_HEADER)])),
  format(entries) {
    const shown = entries.slice(0, SHOWN_ENTRIES).map((entry) => route.format?.(entry.route));
    return `[${shown.join(', ')}${entries.length > SHOWN_ENTRIES ? ', …' : ''}]`;
  },
};
