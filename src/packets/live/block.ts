import type { Buffer } from 'node:buffer';

// Offsets in `struct tpacket_block_desc`, in `struct tpacket3_hdr`, and in the `struct sockaddr_ll` after that.
const [FRAME_COUNT, FIRST_FRAME] = [12, 16];
const [NEXT, SECONDS, NANOSECONDS, CAPTURED, LENGTH, STATUS, START, TAG, TAG_TYPE] = [
  0, 4, 8, 12, 16, 20, 24, 32, 36,
];
const [PROTOCOL, INTERFACE, HARDWARE_TYPE, PACKET_TYPE, ADDRESS_LENGTH, ADDRESS] = [50, 52, 56, 58, 59, 60];

const [HAS_TAG, HAS_TAG_TYPE] = [1 << 4, 1 << 6];
const TAG_BYTES = 4;
const MAC_ADDRESSES_BYTES = 12;
const COOKED_HEADER_BYTES = 20;
const LITTLE = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** What must be restored in each frame, because the kernel has removed it or never wrote it. */
export type Repair = 'nothing' | 'tag' | 'cookedHeader';

/**
 * Walks the frames in our copy of a block of the ring. The kernel leaves a gap before each frame, 28 bytes
 * if it is cooked and 14 on Ethernet, so the missing headers are put in without moving the payload.
 */
export class Block {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly frameCount: number;
  /** This and the next four fields describe the current frame, which `advance` selects. */
  start = 0;
  size = 0;
  wireSize = 0;
  seconds = 0;
  nanoseconds = 0;

  readonly #repair: Repair;
  readonly #maxCapturedBytes: number;
  #left: number;
  #next: number;

  constructor(bytes: Buffer, repair: Repair, maxCapturedBytes: number) {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#repair = repair;
    this.#maxCapturedBytes = maxCapturedBytes;
    this.frameCount = this.view.getUint32(FRAME_COUNT, LITTLE);
    this.#left = this.frameCount;
    this.#next = this.view.getUint32(FIRST_FRAME, LITTLE);
  }

  /** Goes to the next frame, if there is one. */
  advance(): boolean {
    if (this.#left === 0) return false;
    this.#left--;
    const view = this.view;
    const at = this.#next;
    this.#next += view.getUint32(at + NEXT, LITTLE);
    const start = at + view.getUint16(at + START, LITTLE);
    const tagged = (view.getUint32(at + STATUS, LITTLE) & HAS_TAG) !== 0;
    let added = 0;
    if (this.#repair === 'cookedHeader') added = this.#addCookedHeader(at, start, tagged);
    else if (tagged && this.#repair === 'tag') added = this.#addTag(at, start);
    this.start = start - added;
    this.size = Math.min(view.getUint32(at + CAPTURED, LITTLE) + added, this.#maxCapturedBytes);
    this.wireSize = view.getUint32(at + LENGTH, LITTLE) + added;
    this.seconds = view.getUint32(at + SECONDS, LITTLE);
    this.nanoseconds = view.getUint32(at + NANOSECONDS, LITTLE);
    return true;
  }

  #tagType(at: number): number {
    const view = this.view;
    return view.getUint32(at + STATUS, LITTLE) & HAS_TAG_TYPE
      ? view.getUint16(at + TAG_TYPE, LITTLE)
      : 0x8100;
  }

  #addTag(at: number, start: number): number {
    const view = this.view;
    const captured = view.getUint32(at + CAPTURED, LITTLE);
    this.bytes.copyWithin(start - TAG_BYTES, start, start + Math.min(captured, MAC_ADDRESSES_BYTES));
    // A frame that was cut before the tag's position has no room for it.
    if (captured < MAC_ADDRESSES_BYTES) return TAG_BYTES;
    view.setUint16(start + MAC_ADDRESSES_BYTES - 4, this.#tagType(at));
    view.setUint16(start + MAC_ADDRESSES_BYTES - 2, view.getUint32(at + TAG, LITTLE));
    return TAG_BYTES;
  }

  /** Writes a Linux cooked header, version 2, before the frame, and returns how many bytes it added. */
  #addCookedHeader(at: number, start: number, tagged: boolean): number {
    const view = this.view;
    const added = COOKED_HEADER_BYTES + (tagged ? TAG_BYTES : 0);
    const header = start - added;
    const protocol = view.getUint16(at + PROTOCOL);
    const addressLength = view.getUint8(at + ADDRESS_LENGTH);
    view.setUint16(header, tagged ? this.#tagType(at) : protocol);
    view.setUint16(header + 2, 0);
    view.setUint32(header + 4, view.getUint32(at + INTERFACE, LITTLE));
    view.setUint16(header + 8, view.getUint16(at + HARDWARE_TYPE, LITTLE));
    view.setUint8(header + 10, view.getUint8(at + PACKET_TYPE));
    view.setUint8(header + 11, addressLength);
    for (let index = 0; index < 8; index++)
      view.setUint8(header + 12 + index, index < addressLength ? view.getUint8(at + ADDRESS + index) : 0);
    if (!tagged) return added;
    view.setUint16(start - 4, view.getUint32(at + TAG, LITTLE));
    view.setUint16(start - 2, protocol);
    return added;
  }
}
