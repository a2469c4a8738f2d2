import { type Cursor, definePacket, etherTypes, type PacketOf, type Parser } from '../core/index.js';
import { formatValue } from '../core/layout.js';
import { hex16 } from '../parsers/hex.js';
import { overlay, uint8, uint16 } from '../parsers/index.js';

const SIZE = 8;

/**
 * A field at this offset. Inside GRE, the header's last two bytes come first, so the other fields start 2
 * later.
 */
function placed(parser: Parser<number>, offset: number): Parser<number> {
  const place = (at: Cursor): Cursor =>
    at.at(at.packet.prev()?.typeName === 'GREPacket' ? (offset + 2) % SIZE : offset);
  return {
    fixedSize: SIZE,
    initialSize: SIZE,
    size: () => SIZE,
    get: (at) => parser.get(place(at)),
    set: (at, value) => parser.set(place(at), value),
    format: (value) => formatValue(parser, value),
  };
}

/** Cisco's metadata header with a security group tag (EtherType 0x8909). Finalizing sets `type`. */
export const CiscoMetadataPacket = definePacket(
  'CiscoMetadataPacket',
  {
    version: overlay(placed(uint8, 0)),
    length: overlay(placed(uint8, 1)),
    option: overlay(placed(hex16, 2)),
    securityGroup: overlay(placed(uint16, 4)),
    type: placed(hex16, 6),
  },
  {
    init: (packet) => void packet.assign({ version: 1, length: 1, option: 1 }),
    nextKey: { registry: etherTypes, field: 'type' },
  },
);
/** A layer of Cisco metadata. */
export type CiscoMetadataPacket = PacketOf<typeof CiscoMetadataPacket>;

etherTypes.register(0x8909, CiscoMetadataPacket);
