import { ipTypes, type PacketType } from '../core/index.js';

export function isFragment(header: { fragmentOffset: number; moreFragments: boolean }): boolean {
  return header.moreFragments || header.fragmentOffset !== 0;
}

/** Only the first fragment starts with the header of its protocol. */
export function typeInFragment(fragmentOffset: number, protocol: number): PacketType | undefined {
  return fragmentOffset === 0 ? ipTypes.lookup(protocol) : undefined;
}
