import type { MemoryEngine } from '../../engine/memory/memory-engine.js';
import { countdown, type MemoryChunkSize, type MemoryFault } from '../../engine/memory/settings.js';
import { SocketFacet } from '../../handle/facet.js';

/** The settings and injected errors of one end of a memory pair. */
export class MemorySocketProtocol extends SocketFacet {
  /** Streams: the most bytes that one read of this end gives, from the next chunk on. */
  get chunkSize(): MemoryChunkSize {
    return this.#end.settings.chunkSize;
  }

  set chunkSize(value: MemoryChunkSize) {
    this.#end.configure('chunkSize', value);
  }

  /** How many unread bytes this end holds before its peer's writes wait. */
  get bufferBytes(): number {
    return this.#end.settings.bufferBytes;
  }

  set bufferBytes(value: number) {
    this.#end.configure('bufferBytes', value);
    this.#end.schedule();
  }

  /** Datagrams: how many unread ones this end holds before its peer's writes wait. */
  get bufferDatagrams(): number {
    return this.#end.settings.bufferDatagrams;
  }

  set bufferDatagrams(value: number) {
    this.#end.configure('bufferDatagrams', value);
    this.#end.schedule();
  }

  /** Datagrams: the largest that this end can write. */
  get maxDatagramBytes(): number {
    return this.#end.settings.maxDatagramBytes;
  }

  set maxDatagramBytes(value: number) {
    this.#end.configure('maxDatagramBytes', value);
  }

  /**
   * Makes reading fail, after what has already arrived and `after` more bytes or datagrams. A stream
   * fails for good. A datagram socket reports it once: to a read, or to a write that comes first.
   */
  failRead(fault: MemoryFault): void {
    this.#end.readFault = countdown(fault, 'read');
    this.#end.schedule();
  }

  /** Makes writing fail once `after` more bytes or datagrams are out: a stream for good, else one write. */
  failWrite(fault: MemoryFault): void {
    this.#end.writeFault = countdown(fault, 'write');
    // A write that waits is tried again when its receiver advances.
    this.#end.other.schedule();
  }

  get #end(): MemoryEngine {
    return this.engine as MemoryEngine;
  }
}
