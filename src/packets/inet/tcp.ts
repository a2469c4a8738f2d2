import { definePacket, ipTypes, type PacketOf } from '../core/index.js';
import { hex, hex16 } from '../parsers/hex.js';
import { bits, flag, overlay, uint16, uint32 } from '../parsers/index.js';
import { tcpOptionTypes } from './options.js';
import { transportChecksum } from './pseudo-header.js';
import { headerBytes, optionsAfter } from './word-header.js';

const TCP = 6;

/** A TCP header (RFC 9293), which is IP protocol 6. */
export type TCPPacket = PacketOf<typeof TCPPacket>;
/**
 * A TCP header (RFC 9293), which is IP protocol 6. `dataOffset` counts words of 4 bytes. Finalizing sets
 * `checksum`, which needs an enclosing IP layer.
 */
export const TCPPacket = definePacket(
  'TCPPacket',
  {
    sourcePort: uint16,
    destinationPort: uint16,
    sequenceNumber: uint32,
    acknowledgmentNumber: uint32,
    dataOffset: bits(4).default(5),
    /** The reserved bits and the eight flags after them, as one number. */
    flags: overlay(bits(12).shownAs(hex(3))),
    reserved: bits(4),
    cwr: flag(),
    ece: flag(),
    urg: flag(),
    ack: flag(),
    psh: flag(),
    rst: flag(),
    syn: flag(),
    fin: flag(),
    window: uint16,
    checksum: hex16,
    urgentPointer: uint16,
    options: optionsAfter('dataOffset', tcpOptionTypes),
  },
  {
    methods: {
      /** Whether the checksum is right. It needs the whole segment, and the IP layer around it. */
      validateChecksum(): boolean {
        return transportChecksum(this, TCP, this.data) === 0;
      },
    },
    headerSize: ({ dataOffset }) => headerBytes(dataOffset),
    finalize(packet) {
      packet.checksum = 0;
      packet.checksum = transportChecksum(packet, TCP, packet.data) ?? 0;
    },
  },
);

ipTypes.register(TCP, TCPPacket);
