import type { SocketAddress } from '../../address/index.js';
import { copyOf, markShared, viewOf } from '../bytes.js';
import type { ClientEvents } from '../engine.js';

/**
 * The size of a slab, which small datagrams share. Keeping one datagram keeps at most this much memory alive.
 */
export const SLAB_BYTES = 8 * 1024;

/**
 * Copies datagrams out of the shared receive batch, into buffers that the reader may keep. Small datagrams
 * are first packed side by side, so that one allocation, a slab, serves many of them.
 */
export class Gatherer {
  /**
   * The batch's payload memory. Its last `SLAB_BYTES`, from `#stage` on, are where small datagrams are
   * packed.
   */
  readonly #arena: Buffer;
  readonly #stage: number;
  #staged = 0;
  readonly #lengths: number[] = [];
  #count = 0;
  #ready: Buffer[] = [];
  #from: SocketAddress | undefined = undefined;

  constructor(arena: Buffer) {
    this.#arena = arena;
    this.#stage = arena.length - SLAB_BYTES;
  }

  /** Adds `length` bytes as datagrams of `size` bytes each; the last may be shorter. */
  add(
    events: ClientEvents,
    offset: number,
    length: number,
    size: number,
    from: SocketAddress | undefined,
  ): void {
    if (from !== this.#from) this.deliver(events);
    this.#from = from;
    const end = offset + length;
    if (size > SLAB_BYTES / 2) {
      this.#cutSlab();
      for (let at = offset; at < end; at += size)
        this.#ready.push(copyOf(this.#arena, at, Math.min(at + size, end)));
      return;
    }
    let at = offset;
    do {
      if (this.#staged + size > SLAB_BYTES) this.#cutSlab();
      const start = at;
      const target = this.#stage + this.#staged;
      do {
        const part = Math.min(size, end - at);
        this.#lengths[this.#count++] = part;
        this.#staged += part;
        at += part;
      } while (at < end && this.#staged + size <= SLAB_BYTES);
      this.#arena.copyWithin(target, start, at);
    } while (at < end);
  }

  /** Reports all the datagrams that have been added. */
  deliver(events: ClientEvents): void {
    this.#cutSlab();
    const ready = this.#ready;
    if (ready.length === 0) return;
    this.#ready = [];
    events.dataMany(ready, this.#from);
  }

  /** Copies the packed datagrams into a new slab, and makes a view for each. */
  #cutSlab(): void {
    if (this.#count === 0) return;
    const slab = copyOf(this.#arena, this.#stage, this.#stage + this.#staged);
    if (this.#count === 1) {
      this.#ready.push(slab);
    } else {
      const { buffer, byteOffset } = slab;
      // A smaller slab lies in Node's pool, which is marked already.
      if (slab.length === buffer.byteLength) markShared(buffer);
      for (let index = 0, at = byteOffset; index < this.#count; index++) {
        const length = this.#lengths[index] as number;
        this.#ready.push(viewOf(buffer, at, length));
        at += length;
      }
    }
    this.#count = this.#staged = 0;
  }
}
