import type { PacketType } from '../core/index.js';
import type { Extension } from '../core/layer.js';
import type { GREPacket } from '../mpeg/index.js';
import { ERSPAN1Packet, ERSPAN2Packet, ERSPAN3Packet } from './erspan.js';
import { PPPPacket } from './ppp.js';
import { WLANPacket } from './wlan.js';

const PPP = 0x880b;
const ERSPAN = 0x88be;
const ERSPAN_3 = 0x22eb;
const FIRST_WLAN = 0x8200;
const LAST_WLAN = 0x8370;

/** Aruba's access points use every sixteenth number of a range. */
const isWLAN = (type: number): boolean => type >= FIRST_WLAN && type <= LAST_WLAN && type % 16 === 0;

function erspanIn(gre: GREPacket): PacketType | undefined {
  // Type I has no header. Only GRE's lack of a sequence number tells it from type II.
  if (gre.type === ERSPAN && gre.sequenceNumber === undefined) return ERSPAN1Packet;
  const version = (gre.payload[0] ?? 0) >> 4;
  return version === 1 ? ERSPAN2Packet : version === 2 ? ERSPAN3Packet : undefined;
}

/** The next layers whose type numbers are valid in GRE, but are not EtherTypes. */
export const afterGRE: Extension<GREPacket> = {
  nextType(gre, usual) {
    if (usual !== undefined) return usual;
    const { type } = gre;
    if (type === ERSPAN || type === ERSPAN_3) return erspanIn(gre);
    return type === PPP ? PPPPacket : isWLAN(type) ? WLANPacket : undefined;
  },
  setKey(gre, next) {
    if (next === PPPPacket) gre.type = PPP;
    else if (next === WLANPacket && !isWLAN(gre.type)) gre.type = FIRST_WLAN;
    else if (next === ERSPAN1Packet) gre.assign({ type: ERSPAN, sequenceNumber: null });
    else if (next === ERSPAN2Packet) gre.assign({ type: ERSPAN, sequenceNumber: gre.sequenceNumber ?? 0 });
    else if (next === ERSPAN3Packet) gre.type = ERSPAN_3;
  },
};
