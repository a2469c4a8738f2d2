import type { Buffer } from 'node:buffer';
import { DataPacket, linkTypes, type Packet } from '../core/index.js';

/** What pcapng can say about a frame beyond its time and size. */
export interface CaptureInfo {
  /**
   * The interface's number in its section of the file, from 0. A writer uses it only to tell interfaces
   * apart, and renumbers them in the order of their first frames.
   */
  readonly interfaceId?: number | undefined;
  /** The interface's name, such as `'eth0'`. */
  readonly interfaceName?: string | undefined;
  /** The interface's description. */
  readonly interfaceDescription?: string | undefined;
  /** Whether the frame was received or sent. */
  readonly direction?: 'inbound' | 'outbound' | undefined;
  /** The comments on the frame. */
  readonly comments?: readonly string[] | undefined;
}

/**
 * One frame of a capture file or live capture. It stays valid for as long as you keep it, but it keeps alive
 * a buffer that it shares with its neighbours: about 64 KiB from a file, and up to 256 KiB from a live
 * capture. To keep a few frames out of many, keep `packet.clone()` or a copy of `data`.
 */
export interface CaptureRecord {
  /**
   * Nanoseconds since 1970, rounded down. It is `undefined` for a pcapng simple packet block, which has no
   * time.
   */
  readonly timeNs: bigint | undefined;
  /** The size on the wire, which exceeds that of `data` if a snap length cut the frame. */
  readonly wireSize: number;
  /** The captured bytes, including the frame check sequence if the capture has it. */
  readonly data: Buffer;
  /** The `LINKTYPE_` number, such as 1 for Ethernet. */
  readonly linkType: number;
  /**
   * The outermost layer, which shares its bytes with `data`. Its type comes from {@link linkTypes}, and is
   * `DataPacket` for an unknown link type.
   */
  readonly packet: Packet;
  /**
   * The interface, direction and comments, if a pcapng file has any. The property is not enumerable, so
   * comparisons and spreads omit it. To keep it, write `{ ...record, captureInfo: record.captureInfo }`.
   */
  readonly captureInfo?: CaptureInfo | undefined;
}

/**
 * Makes a record. `packet` is created eagerly, because a view decodes nothing and is cheaper than a getter.
 */
export function makeRecord(
  timeNs: bigint | undefined,
  wireSize: number,
  data: Buffer,
  linkType: number,
): CaptureRecord {
  return { timeNs, wireSize, data, linkType, packet: (linkTypes.lookup(linkType) ?? DataPacket).view(data) };
}

/**
 * Adds `captureInfo` as a non-enumerable property, so that the same frame compares equal in pcap and pcapng.
 */
export function withInfo(record: CaptureRecord, value: CaptureInfo | undefined): CaptureRecord {
  return value === undefined ? record : Object.defineProperty(record, 'captureInfo', { value });
}
