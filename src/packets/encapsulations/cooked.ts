import type { Packet } from '../core/index.js';
import type { Extension } from '../core/layer.js';
import { LLCPacket } from '../inet/index.js';
import { PPPPacket } from './ppp.js';
import { RadiotapPacket } from './radiotap.js';

/** `ETH_P_WAN_PPP` */
const PPP = 7;
/** `ARPHRD_IEEE80211_RADIOTAP` */
const RADIOTAP = 803;

/** The next layers that exist only after a Linux cooked header: radiotap and PPP. */
export const afterCooked: Extension<Packet & { hardwareType: number; type: number }> = {
  nextType({ hardwareType, type }, usual) {
    // Linux labels the frames of a monitoring radio as LLC.
    if (hardwareType === RADIOTAP && (usual === undefined || usual === LLCPacket)) return RadiotapPacket;
    return usual ?? (type === PPP ? PPPPacket : undefined);
  },
  setKey(packet, next) {
    if (next === RadiotapPacket) packet.hardwareType = RADIOTAP;
    if (next === PPPPacket) packet.type = PPP;
  },
};
