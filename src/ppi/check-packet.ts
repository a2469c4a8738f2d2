import { wrongType } from '../common/arguments.js';
import type { Packet } from '../packets/index.js';

/** Throws unless the value is a packet. Otherwise the mistake would show in some later module. */
export function checkPacket(name: string, packet: Packet): void {
  if (typeof packet?.clone !== 'function') throw wrongType(name, 'a packet', packet);
}
