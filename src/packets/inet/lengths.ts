import type { Packet } from '../core/index.js';
import { layerOf } from '../core/packet.js';

/** The most that the length field of IPv4, IPv6 or UDP can hold. */
export const MAX_LENGTH = 0xffff;

/** Whether a layer was parsed and has kept its size, so that its header still says what the sender meant. */
export function isAsParsed(packet: Packet): boolean {
  return layerOf(packet).trailer === undefined;
}

/**
 * What to write in a length field. A capture taken before segmentation offload has 0 for a length that does not
 * fit, and keeps it. In a packet that the program has made too long, the field refuses the length.
 */
export function lengthToWrite(packet: Packet, current: number, length: number): number {
  return length > MAX_LENGTH && current === 0 && isAsParsed(packet) ? 0 : length;
}
