import { join, sep } from 'node:path';
import type { Packet } from 'polysock/packets';
import { checkout } from '../support/subprocess.ts';

/** A packet and all that it carries, from the outside in. */
export function layers(packet: Packet | undefined): Packet[] {
  return packet === undefined ? [] : [packet, ...layers(packet.next())];
}

/** The type names of those layers. */
export const names = (packet: Packet | undefined): string[] => layers(packet).map(({ typeName }) => typeName);

/**
 * A folder of public capture files, with a separator at its end. They are not in the repository:
 * tests that read them skip unless they are in `shared/` beside the checkout.
 */
export const publicCaptures = (folder = 'captures'): string => join(checkout, '../shared', folder) + sep;
