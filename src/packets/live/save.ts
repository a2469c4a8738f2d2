// Saves a capture block by block. Making a record for each frame would cost several times as much.

import { ENHANCED_PACKET_BLOCK, NS_PER_SECOND, PCAP_RECORD_HEADER_BYTES, padded } from '../capture/format.js';
import { Output } from '../capture/output.js';
import { PcapEncoder } from '../capture/pcap-encoder.js';
import { PcapngEncoder } from '../capture/pcapng-encoder.js';
import type { Block } from './block.js';

const ENHANCED_HEADER_BYTES = 28;

export function fileHeader(
  format: 'pcap' | 'pcapng',
  linkType: number,
  maxCapturedBytes: number,
): Uint8Array {
  const output = new Output();
  new (format === 'pcap' ? PcapEncoder : PcapngEncoder)(output, maxCapturedBytes).describe(linkType);
  return output.take();
}

// Both functions convert a block in place. A record's header is smaller in a file than in the ring, so they
// overwrite only bytes that they have already read.

export function toPcap(block: Block): Uint8Array {
  const { bytes, view } = block;
  let at = 0;
  while (block.advance()) {
    const { start, size } = block;
    view.setUint32(at, block.seconds, true);
    view.setUint32(at + 4, block.nanoseconds, true);
    view.setUint32(at + 8, size, true);
    view.setUint32(at + 12, block.wireSize, true);
    bytes.copyWithin(at + PCAP_RECORD_HEADER_BYTES, start, start + size);
    at += PCAP_RECORD_HEADER_BYTES + size;
  }
  return bytes.subarray(0, at);
}

export function toPcapng(block: Block): Uint8Array {
  const { bytes, view } = block;
  let at = 0;
  // `high` and `low` are the 32-bit halves of `second` in nanoseconds, cached so that no frame needs a
  // bigint.
  let [second, high, low] = [0, 0, 0];
  while (block.advance()) {
    if (block.seconds !== second) {
      second = block.seconds;
      const timeNs = BigInt(second) * NS_PER_SECOND;
      [high, low] = [Number(timeNs >> 32n), Number(timeNs & 0xffffffffn)];
    }
    const { start, size } = block;
    const length = ENHANCED_HEADER_BYTES + padded(size) + 4;
    const sum = low + block.nanoseconds;
    view.setUint32(at, ENHANCED_PACKET_BLOCK, true);
    view.setUint32(at + 4, length, true);
    view.setUint32(at + 8, 0, true);
    view.setUint32(at + 12, sum > 0xffffffff ? high + 1 : high, true);
    view.setUint32(at + 16, sum >>> 0, true);
    view.setUint32(at + 20, size, true);
    view.setUint32(at + 24, block.wireSize, true);
    bytes.copyWithin(at + ENHANCED_HEADER_BYTES, start, start + size);
    // Write four zeros as padding. The closing length then overwrites those that were not needed.
    view.setUint32(at + ENHANCED_HEADER_BYTES + size, 0);
    view.setUint32(at + length - 4, length, true);
    at += length;
  }
  return bytes.subarray(0, at);
}
