// Registers the types of `polysock/packets/encapsulations`. Finalizing writes the first key listed for a
// type.
import { etherTypes, ipTypes, linkTypes, type PacketType, type Registry } from '../core/index.js';
import type { Extension } from '../core/layer.js';
import type { Packet } from '../core/packet.js';
import { layerTypeOf } from '../core/packet-type.js';
import { IPv4Packet, IPv6Packet, SLL2Packet, SLLPacket, TCPPacket, UDPPacket } from '../inet/index.js';
import { GREPacket } from '../mpeg/index.js';
import { CiscoHDLCPacket } from './cisco-hdlc.js';
import { afterCooked } from './cooked.js';
import { PPPDirectionPacket } from './direction.js';
import { GenevePacket } from './geneve.js';
import { afterGRE } from './gre-keys.js';
import { GTPPacket } from './gtp.js';
import { MPLSPacket } from './mpls.js';
import { NFLOGPacket } from './nflog.js';
import { afterTCP, afterUDP, tcpPorts, udpPortTypes } from './ports.js';
import { PPPPacket, pppTypes } from './ppp.js';
import { PPPoEDiscoveryPacket, PPPoEPacket } from './pppoe.js';
import { RadiotapPacket } from './radiotap.js';
import { SCTPPacket } from './sctp.js';
import { VXLANGPEPacket, VXLANPacket } from './vxlan.js';
import { WLANPacket } from './wlan.js';

function registerDefaults(registry: Registry, type: PacketType, ...keys: number[]): void {
  for (const key of keys) registry.registerDefault(key, type);
}

function extend<P extends Packet>(type: PacketType<P>, extension: Extension<NoInfer<P>>): void {
  layerTypeOf(type).extension = extension;
}

registerDefaults(linkTypes, PPPPacket, 9, 50);
registerDefaults(linkTypes, PPPoEPacket, 51);
registerDefaults(linkTypes, CiscoHDLCPacket, 104, 112);
registerDefaults(linkTypes, WLANPacket, 105);
registerDefaults(linkTypes, RadiotapPacket, 127);
registerDefaults(linkTypes, PPPDirectionPacket, 204);
registerDefaults(linkTypes, NFLOGPacket, 239);
registerDefaults(linkTypes, SCTPPacket, 248);

registerDefaults(etherTypes, MPLSPacket, 0x8847, 0x8848);
registerDefaults(etherTypes, PPPoEDiscoveryPacket, 0x8863);
registerDefaults(etherTypes, PPPoEPacket, 0x8864);
registerDefaults(etherTypes, WLANPacket, 0x2452);

registerDefaults(ipTypes, SCTPPacket, 132);
registerDefaults(ipTypes, MPLSPacket, 137);

registerDefaults(udpPortTypes, GTPPacket, 2152, 2123);
registerDefaults(udpPortTypes, VXLANPacket, 4789);
registerDefaults(udpPortTypes, VXLANGPEPacket, 4790);
registerDefaults(udpPortTypes, GenevePacket, 6081);
registerDefaults(udpPortTypes, MPLSPacket, 6635);
registerDefaults(udpPortTypes, SCTPPacket, 9899);
registerDefaults(tcpPorts, GTPPacket, 2152, 2123);

registerDefaults(pppTypes, IPv4Packet, 0x0021, 0x0800);
registerDefaults(pppTypes, IPv6Packet, 0x0057, 0x86dd);
registerDefaults(pppTypes, MPLSPacket, 0x0281, 0x0283);

extend(UDPPacket, afterUDP);
extend(TCPPacket, afterTCP);
extend(GREPacket, afterGRE);
extend(SLLPacket, afterCooked);
extend(SLL2Packet, afterCooked);
