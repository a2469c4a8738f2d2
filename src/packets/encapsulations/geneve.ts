import { definePacket, etherTypes, type PacketOf } from '../core/index.js';
import { hex8, hex16 } from '../parsers/hex.js';
import { bits, bytes, composite, fieldMeasure, flag, list, uint8, uint24 } from '../parsers/index.js';

const CRITICAL = 0x80;

const option = composite({
  class: hex16,
  type: hex8,
  reserved: bits(3),
  dataWords: bits(5),
  data: bytes({ bytes: fieldMeasure('dataWords', { unit: 4 }) }),
});

/** A Geneve header (RFC 8926), on UDP port 6081. */
export type GenevePacket = PacketOf<typeof GenevePacket>;
/**
 * A Geneve header (RFC 8926), on UDP port 6081. Each option has a `class`, a `type` and `data`, which is a
 * multiple of four bytes long. Finalizing sets `type` and `critical`.
 */
export const GenevePacket = definePacket(
  'GenevePacket',
  {
    version: bits(2),
    optionWords: bits(6),
    control: flag(),
    critical: flag(),
    reserved1: bits(6),
    type: hex16,
    vni: uint24,
    reserved2: uint8,
    options: list(option, { bytes: fieldMeasure('optionWords', { unit: 4 }) }),
  },
  {
    nextKey: { registry: etherTypes, field: 'type' },
    finalize(packet) {
      packet.critical = [...packet.options].some(({ type }) => type & CRITICAL);
    },
  },
);
