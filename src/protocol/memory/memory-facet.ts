import type { MemoryEngine } from '../../engine/memory/memory-engine.js';
import { countdown, type MemoryChunkSize, type MemoryFault } from '../../engine/memory/settings.js';
import { SocketFacet } from '../../handle/facet.js';

/** The settings and injected errors of one end of a memory pair. */
export class MemorySocketProtocol extends SocketFacet {
  /** On a stream, the most bytes that one read of this end returns. A change applies from the next chunk. */
  get chunkSize(): MemoryChunkSize {
    return this.#end.settings.chunkSize;
  }

  set chunkSize(value: MemoryChunkSize) {
    this.#end.configure('chunkSize', value);
  }

  /**
   * How many unread bytes this end holds before its peer's writes wait. An empty buffer takes one datagram of
   * any size.
   */
  get bufferBytes(): number {
    return this.#end.settings.bufferBytes;
  }

  set bufferBytes(value: number) {
    this.#end.configure('bufferBytes', value);
    this.#end.schedule();
  }

  /**
   * How many unread datagrams this end holds before its peer's writes wait. Because of a known fault, only
   * the last 16 datagrams count towards this limit and `bufferBytes`, so use 16 or less to test backpressure.
   */
  get bufferDatagrams(): number {
    return this.#end.settings.bufferDatagrams;
  }

  set bufferDatagrams(value: number) {
    this.#end.configure('bufferDatagrams', value);
    this.#end.schedule();
  }

  /** The largest datagram that this end can write. A larger write fails with `EMSGSIZE`. */
  get maxDatagramBytes(): number {
    return this.#end.settings.maxDatagramBytes;
  }

  set maxDatagramBytes(value: number) {
    this.#end.configure('maxDatagramBytes', value);
  }

  /**
   * Makes reading fail, after the input that has already arrived and `fault.after` more bytes or datagrams. A
   * stream fails permanently. A datagram socket reports the error once, to the next read or write.
   */
  failRead(fault: MemoryFault): void {
    this.#end.readFault = countdown(fault, 'read');
    this.#end.schedule();
  }

  /**
   * Makes writing fail once `fault.after` more bytes or datagrams have been sent. A stream fails permanently.
   * On a datagram socket, only one write fails.
   */
  failWrite(fault: MemoryFault): void {
    this.#end.writeFault = countdown(fault, 'write');
    // A write that is held back must see the fault now, and it is the receiving end that retries such writes.
    this.#end.other.schedule();
  }

  get #end(): MemoryEngine {
    return this.engine as MemoryEngine;
  }
}
