import { checkBoolean, checkInteger, outOfRange } from '../../common/arguments.js';
import {
  type Cursor,
  definePacket,
  type Packet,
  type PacketOf,
  type PacketType,
  type Parser,
  Registry,
} from '../core/index.js';
import { hex } from '../parsers/hex.js';
import { uint8, uint16 } from '../parsers/index.js';
import { BROADCAST, CiscoHDLCPacket, UNICAST } from './cisco-hdlc.js';

/** The packet type for each PPP protocol number. */
export const pppTypes: Registry = new Registry('pppTypes');

const ADDRESS_AND_CONTROL = Uint8Array.of(0xff, 0x03);

const addressSize = (at: Cursor): number => (at.read(uint8) === ADDRESS_AND_CONTROL[0] ? 2 : 0);

const hasAddress: Parser<boolean> = {
  fixedSize: undefined,
  initialSize: 0,
  size: addressSize,
  get: (at) => addressSize(at) > 0,
  set: (at, value) => at.replace(addressSize(at), checkBoolean('value', value) ? ADDRESS_AND_CONTROL : 0),
};

/** Only the last byte of a protocol number is odd, so a leading zero may be left out. */
const isCompressed = (at: Cursor): boolean => (at.read(uint8) & 1) === 1;

const protocol: Parser<number> = {
  fixedSize: undefined,
  initialSize: 2,
  size: (at) => (isCompressed(at) ? 1 : 2),
  get: (at) => at.read(isCompressed(at) ? uint8 : uint16),
  set(at, value) {
    if (checkInteger('value', value, 0, 0xffff) & 0x100)
      throw outOfRange('value', 'a number whose upper byte is even', value);
    if (!isCompressed(at)) at.write(uint16, value);
    else if (value < 0xff && value & 1) at.write(uint8, value);
    else at.replace(1, Uint8Array.of(value >> 8, value & 0xff));
  },
  format: hex(4),
};

/** Captures of serial lines use PPP's link types for Cisco's framing too. */
function isCiscoHDLC(packet: Packet): boolean {
  const first = packet.cursor.read(uint8);
  return (first === UNICAST || first === BROADCAST) && packet.prev() === undefined;
}

/** A PPP header (RFC 1661). */
export type PPPPacket = PacketOf<typeof PPPPacket>;
/**
 * A PPP header (RFC 1661). `hasAddress` says whether it starts with the bytes ff 03, and setting it inserts
 * or removes them. Finalizing sets `protocol` from {@link pppTypes}.
 *
 * It follows PPPoE, and is link type 9 and 50, GRE type 0x880b, and `type` 7 in a Linux cooked header.
 * Byte-stuffed PPP (GRE types 0x8881 and 0x88d2) is not decoded.
 */
export const PPPPacket = definePacket(
  'PPPPacket',
  { hasAddress, protocol },
  {
    headerSize: (packet) => (isCiscoHDLC(packet) ? 0 : packet.layoutSize),
    nextKey: { registry: pppTypes, field: 'protocol' },
    nextType: (packet): PacketType | undefined =>
      isCiscoHDLC(packet) ? CiscoHDLCPacket : pppTypes.lookup(packet.protocol),
  },
);
