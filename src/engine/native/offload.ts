// UDP segmentation offload (GSO and GRO). A "run" is a series of datagrams of one size between the same two
// addresses, of which the last may be shorter. It crosses the network stack as one packet, which is much
// faster.
import { encodeControl, HEADER } from '../binding/control.js';
import type { Descriptor } from '../binding/descriptor.js';
import { hasFilter } from '../options/filter.js';
import { encodeInts } from '../options/option.js';

export const SOL_UDP = 17;
const UDP_SEGMENT = 103;
export const UDP_GRO = 104;

/** `UDP_MAX_SEGMENTS` in the kernels that have the lowest. */
export const MAX_SEGMENTS = 64;
/** What fits in one IPv4 packet. */
export const MAX_SEGMENTED_BYTES = 65_507;

const control = encodeControl({ level: SOL_UDP, type: UDP_SEGMENT, data: new Uint8Array(2) });
const segmentSize = new Uint16Array(control.buffer, HEADER, 1);

/** The control message for segments of `size` bytes, valid until the next call. */
export function segmentControl(size: number): Uint8Array {
  segmentSize[0] = size;
  return control;
}

/** Whether the kernel has `UDP_SEGMENT`. An older one would ignore it, and send a run as one datagram. */
export function canSegment({ binding, fd }: Descriptor): boolean {
  return binding.getsockopt(fd, SOL_UDP, UDP_SEGMENT, new Uint8Array(4)) >= 0;
}

/**
 * Turns `UDP_GRO` on or off. It stays off under a socket filter, which would see only a run's first datagram.
 */
export function acceptRuns({ binding, fd }: Descriptor, on: boolean): void {
  binding.setsockopt(fd, SOL_UDP, UDP_GRO, encodeInts(Number(on && !hasFilter(fd))));
}
