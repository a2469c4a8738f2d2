export { ARPPacket } from './arp.js';
export { LoopbackPacket, RawIPPacket, SLL2Packet, SLLPacket } from './capture-headers.js';
export { CiscoMetadataPacket } from './cisco-metadata.js';
export { EthernetPacket, VLANPacket } from './ethernet.js';
export { ICMPPacket } from './icmp.js';
export { ICMPMessages, icmpTypes } from './icmp-messages.js';
export { ICMPv6Packet } from './icmpv6.js';
export { ICMPv6Messages, icmpv6Types } from './icmpv6-messages.js';
export { internetChecksum } from './internet-checksum.js';
export { IPv4Packet } from './ipv4.js';
export { IPv6Packet } from './ipv6.js';
export {
  AuthenticationHeaderPacket,
  IPv6DestinationOptionsPacket,
  IPv6FragmentPacket,
  IPv6HopByHopPacket,
  IPv6RoutingPacket,
} from './ipv6-extensions.js';
export { LLCPacket, SNAPPacket } from './llc.js';
export { NDOptions, ndOptionTypes } from './neighbour-options.js';
export {
  IPv4Options,
  IPv6Options,
  ipv4OptionTypes,
  ipv6OptionTypes,
  TCPOptions,
  tcpOptionTypes,
} from './options.js';
export { pseudoHeaderSum } from './pseudo-header.js';
export { RTPPacket, rtpPayloadTypes } from './rtp.js';
export { TCPPacket } from './tcp.js';
export { type TLVOption, type TLVOptionInput, type TLVParserOptions, tlvOption } from './tlv-option.js';
export { UDPPacket } from './udp.js';
