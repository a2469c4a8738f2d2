import type { INet4Address, MACAddress } from '../../index.js';
import { type Cursor, definePacket, etherTypes, type PacketOf, type Parser } from '../core/index.js';
import { formatAddressOrBytes } from '../parsers/bytes.js';
import { bytes, fieldMeasure, inet4Address, macAddress, uint8, uint16 } from '../parsers/index.js';
import { OVERRIDABLE } from './added-keys.js';

const IPV4 = 0x0800;

const protocolType = fieldMeasure('protocolType');

/**
 * An address whose size is in the header. It reads with `usual` if the size and protocol fit, and else as
 * bytes.
 */
function address<Address>(
  usual: Parser<Address, Address | string>,
  lengthField: string,
  isUsualType: (at: Cursor) => boolean,
): Parser<Address | Uint8Array, Address | Uint8Array | string> {
  const { get: size, set: setSize } = fieldMeasure(lengthField);
  const isUsual = (at: Cursor): boolean => size(at) === usual.fixedSize && isUsualType(at);
  return {
    fixedSize: undefined,
    initialSize: usual.initialSize,
    size,
    get: (at) => (isUsual(at) ? usual.get(at) : at.bytes(size(at)).slice()),
    set(at, value) {
      if (isUsual(at) && !(value instanceof Uint8Array)) usual.set(at, value);
      else at.write(bytes(size(at)), value as Uint8Array);
    },
    init: (at) => setSize(at, usual.initialSize),
    format: formatAddressOrBytes,
  };
}

const hardwareAddress = address<MACAddress>(macAddress, 'hardwareLength', () => true);
const protocolAddress = address<INet4Address>(
  inet4Address,
  'protocolLength',
  (at) => protocolType.get(at) === IPV4,
);

/**
 * ARP (RFC 826), for EtherType 0x0806 and reverse ARP's 0x8035. A new packet is a request for IPv4 over
 * Ethernet, and a reply has `opcode` 2. Addresses read as a `MACAddress` and an `INet4Address`, or as bytes
 * if they have another size or protocol.
 *
 * A type that you register for 0x8035 takes precedence without needing a priority.
 */
export const ARPPacket = definePacket(
  'ARPPacket',
  {
    hardwareType: uint16,
    protocolType: uint16,
    hardwareLength: uint8,
    protocolLength: uint8,
    opcode: uint16,
    senderHardwareAddress: hardwareAddress,
    senderProtocolAddress: protocolAddress,
    targetHardwareAddress: hardwareAddress,
    targetProtocolAddress: protocolAddress,
  },
  {
    init: (packet) => void packet.assign({ hardwareType: 1, protocolType: IPV4, opcode: 1 }),
    // What follows is the link's padding.
    payloadSize: () => 0,
  },
);
/** An ARP layer. */
export type ARPPacket = PacketOf<typeof ARPPacket>;

etherTypes.register(0x0806, ARPPacket);
// Reverse ARP (RFC 903) has the same layout.
etherTypes.register(0x8035, ARPPacket, OVERRIDABLE);
