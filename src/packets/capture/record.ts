import type { Buffer } from 'node:buffer';
import { DataPacket, linkTypes, type Packet } from '../core/index.js';

/** What pcapng can say about a frame beyond its time and size. */
export interface CaptureInfo {
  /** Tells interfaces apart: their place in the file's section, from 0. A writer numbers them afresh. */
  readonly interfaceId?: number | undefined;
  readonly interfaceName?: string | undefined;
  readonly interfaceDescription?: string | undefined;
  readonly direction?: 'inbound' | 'outbound' | undefined;
  readonly comments?: readonly string[] | undefined;
}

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
  /** The interface, direction and comments, where the file has any. Not enumerable, so a spread leaves it out. */
  readonly captureInfo?: CaptureInfo | undefined;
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

/** Not enumerable, so that records with the same frame compare equal whichever format they come from. */
export function withInfo(record: CaptureRecord, value: CaptureInfo | undefined): CaptureRecord {
  return value === undefined ? record : Object.defineProperty(record, 'captureInfo', { value });
}
