import { wrongType } from '../common/arguments.js';
import type { Packet } from '../packets/index.js';

/** Later, the failure would be far from the call that caused it. */
export function checkPacket(name: string, packet: Packet): void {
  if (typeof packet?.clone !== 'function') throw wrongType(name, 'a packet', packet);
}
