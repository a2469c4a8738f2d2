import { definePacket, type PacketOf, type PacketType } from '../core/index.js';
import { uint8 } from '../parsers/index.js';
import { PPPPacket } from './ppp.js';

/** The direction byte that precedes PPP in link type 204. */
export type DirectionPacket = PacketOf<typeof DirectionPacket>;
/** The direction byte that precedes PPP in link type 204. `direction` is 0 for a frame that was received. */
export const DirectionPacket = definePacket(
  'DirectionPacket',
  { direction: uint8 },
  { nextType: (): PacketType => PPPPacket },
);
