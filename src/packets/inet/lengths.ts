import type { Packet } from '../core/index.js';
import { layerOf } from '../core/packet.js';

/** The most that the length field of IPv4, IPv6 or UDP can hold. */
export const MAX_LENGTH = 0xffff;

/** Whether a layer was parsed and has kept its size, so that its header still says what the sender meant. */
export function isAsParsed(packet: Packet): boolean {
  return layerOf(packet).trailer === undefined;
}

/**
 * Returns the value for a length field. A packet that was captured before segmentation offload can be too
 * long for the field and have 0 there, which is kept. For any other packet that is too long, writing the
 * result throws.
 */
export function lengthToWrite(packet: Packet, current: number, length: number): number {
  return length > MAX_LENGTH && current === 0 && isAsParsed(packet) ? 0 : length;
}
