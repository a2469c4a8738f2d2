import { INet4Address } from '../../index.js';
import {
  definePacket,
  etherTypes,
  ipTypes,
  linkTypes,
  type PacketOf,
  TruncatedPacketError,
} from '../core/index.js';
import { hex16 } from '../parsers/hex.js';
import { bits, flag, inet4Address, uint8, uint16 } from '../parsers/index.js';
import { isFragment, typeInFragment } from './fragment.js';
import { internetChecksum } from './internet-checksum.js';
import { lengthToWrite } from './lengths.js';
import { ipv4OptionTypes } from './options.js';
import { headerBytes, optionsAfter } from './word-header.js';

const SOURCE_ROUTES = [131, 137];

/** An IPv4 header (RFC 791). */
export type IPv4Packet = PacketOf<typeof IPv4Packet>;
/**
 * An IPv4 header (RFC 791). Bytes beyond `length` are its trailer, and `fragmentOffset` counts units of 8
 * bytes. A new header has a `ttl` of 0. Finalizing sets `length`, `protocol` and `checksum`.
 *
 * Beyond 65,535 bytes, finalizing keeps the `length` of 0 in a parsed packet that was captured before
 * segmentation offload, and otherwise throws a `RangeError`.
 *
 * It is link type 228, EtherType 0x0800, IP protocol 4, LLC `dsap` 6 and GRE type 0x883e.
 */
export const IPv4Packet = definePacket(
  'IPv4Packet',
  {
    version: bits(4).default(4),
    headerWords: bits(4).default(5),
    dscp: bits(6),
    ecn: bits(2),
    length: uint16,
    identification: hex16,
    reserved: flag(),
    dontFragment: flag(),
    moreFragments: flag(),
    fragmentOffset: bits(13),
    ttl: uint8,
    protocol: uint8,
    checksum: hex16,
    source: inet4Address,
    destination: inet4Address,
    options: optionsAfter('headerWords', ipv4OptionTypes),
  },
  {
    methods: {
      /** The last address of a source route that is still being followed, and otherwise `destination`. */
      get finalDestination(): INet4Address {
        try {
          for (const option of this.options) {
            if (!SOURCE_ROUTES.includes(option.type)) continue;
            const { data } = option;
            // The pointer counts from the option's start, and passes its end once the route has been followed.
            if (data.length >= 5 && (data[0] as number) <= data.length + 2)
              return INet4Address.fromBytes(data, data.length - 4);
          }
        } catch (error) {
          if (!(error instanceof TruncatedPacketError)) throw error;
        }
        return this.destination;
      },
      /** Whether the header's checksum is right. */
      validateChecksum(): boolean {
        const size = headerBytes(this.headerWords);
        return size > 0 && this.cursor.check(size) && internetChecksum(this.cursor.bytes(size)) === 0;
      },
    },
    headerSize: ({ headerWords }) => headerBytes(headerWords),
    // A capture taken before segmentation offload has 0 here.
    payloadSize: ({ length, headerWords }) => (length === 0 ? undefined : length - headerWords * 4),
    nextKey: { registry: ipTypes, field: 'protocol' },
    nextType: ({ fragmentOffset, protocol }) => typeInFragment(fragmentOffset, protocol),
    isPayloadPartial: isFragment,
    finalize(packet) {
      const header = packet.cursor.bytes(packet.layoutSize);
      const length = lengthToWrite(packet, packet.length, header.length + packet.payload.length);
      packet.assign({ length, checksum: 0 });
      packet.checksum = internetChecksum(header);
    },
  },
);

etherTypes.register(0x0800, IPv4Packet);
ipTypes.register(4, IPv4Packet);
linkTypes.register(228, IPv4Packet);
