// The default types must be registered too, since they are what tunnels carry.
import '../index.js';
import './keys.js';

export { CiscoHDLCPacket } from './cisco-hdlc.js';
export { PPPDirectionPacket } from './direction.js';
export { ERSPAN1Packet, ERSPAN2Packet, ERSPAN3Packet } from './erspan.js';
export { GenevePacket } from './geneve.js';
export { GTPPacket } from './gtp.js';
export { MPLSPacket, PseudowirePacket } from './mpls.js';
export { NFLOGPacket } from './nflog.js';
export { udpPortTypes } from './ports.js';
export { PPPPacket, pppTypes } from './ppp.js';
export { PPPoEDiscoveryPacket, PPPoEPacket } from './pppoe.js';
export { RadiotapPacket } from './radiotap.js';
export { SCTPPacket } from './sctp.js';
export { SCTPChunks, sctpChunkTypes } from './sctp-chunks.js';
export type { TaggedBytes } from './tagged-bytes.js';
export { VXLANGPEPacket, VXLANPacket } from './vxlan.js';
export { WLANPacket } from './wlan.js';
