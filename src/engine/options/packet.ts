import type { MACAddress } from '../../address/index.js';
import { decodeInt, encodeInts, flagOption, intOption, readOnly, writeOnly } from './option.js';

export const SOL_PACKET = 263;

/** The kernel's counts for a packet socket, since it was opened. */
export interface PacketStatistics {
  /** Frames that passed the filter, the dropped ones included. */
  readonly received: number;
  /** Frames that were lost because the receive buffer was full. */
  readonly dropped: number;
}

export const MEMBERSHIPS = { group: 0, promiscuous: 1, allMulticast: 2 } as const;

/** `struct packet_mreq`. */
function encodeMembership([index, kind, group]: readonly [
  number,
  keyof typeof MEMBERSHIPS,
  MACAddress?,
]): Uint8Array {
  const bytes = encodeInts(index, 0, 0, 0);
  new Uint16Array(bytes.buffer, 4).set([MEMBERSHIPS[kind], group === undefined ? 0 : 6]);
  bytes.set(group?.toBytes() ?? [], 8);
  return bytes;
}

export const PACKET_ADD_MEMBERSHIP = writeOnly('PACKET_ADD_MEMBERSHIP', SOL_PACKET, 1, encodeMembership);
export const PACKET_DROP_MEMBERSHIP = writeOnly('PACKET_DROP_MEMBERSHIP', SOL_PACKET, 2, encodeMembership);
export const PACKET_STATISTICS = readOnly<PacketStatistics>(
  'PACKET_STATISTICS',
  SOL_PACKET,
  6,
  8,
  (bytes) => ({
    received: decodeInt(bytes, 0) >>> 0,
    dropped: decodeInt(bytes, 1) >>> 0,
  }),
);
export const PACKET_FANOUT = intOption('PACKET_FANOUT', SOL_PACKET, 18);
export const PACKET_IGNORE_OUTGOING = flagOption('PACKET_IGNORE_OUTGOING', SOL_PACKET, 23);
export const PACKET_AUXDATA = flagOption('PACKET_AUXDATA', SOL_PACKET, 8);
