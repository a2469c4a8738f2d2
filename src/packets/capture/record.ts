import type { Buffer } from 'node:buffer';
import { DataPacket, linkTypes, type Packet } from '../core/index.js';

/** One frame of a capture. It stays valid for as long as it is kept. */
export interface CaptureRecord {
  /** Nanoseconds since 1970, or `undefined` where the file has no time. */
  readonly timeNs: bigint | undefined;
  /** The size on the wire, which exceeds that of `data` if a snap length cut the frame. */
  readonly wireSize: number;
  /** The captured bytes, as a view of a block that neighbouring records share. */
  readonly data: Buffer;
  /** The `LINKTYPE_` number, such as 1 for Ethernet. */
  readonly linkType: number;
  /** The first layer, on the bytes of `data`. A `DataPacket` if the link type is unknown. */
  readonly packet: Packet;
}

/** A plain object: a view of a packet reads nothing, and costs less than an own getter would. */
export function makeRecord(
  timeNs: bigint | undefined,
  wireSize: number,
  data: Buffer,
  linkType: number,
): CaptureRecord {
  return { timeNs, wireSize, data, linkType, packet: (linkTypes.lookup(linkType) ?? DataPacket).view(data) };
}
