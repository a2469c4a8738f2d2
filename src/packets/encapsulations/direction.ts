import { definePacket, type PacketOf, type PacketType } from '../core/index.js';
import { uint8 } from '../parsers/index.js';
import { PPPPacket } from './ppp.js';

/** The direction byte that precedes PPP in link type 204. */
export type PPPDirectionPacket = PacketOf<typeof PPPDirectionPacket>;
/** The direction byte that precedes PPP in link type 204. `direction` is 0 for a frame that was received. */
export const PPPDirectionPacket = definePacket(
  'PPPDirectionPacket',
  { direction: uint8 },
  { nextType: (): PacketType => PPPPacket },
);
