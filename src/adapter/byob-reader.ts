import type { ReadableStreamBYOBReader } from 'node:stream/web';

/**
 * Lets a stream of `Buffer`s be read with `getReader({ mode: 'byob' })`. A real byte stream would give its
 * other readers plain `Uint8Array`s, and detach each chunk's memory, which other buffers may share.
 * So each such reader gets a byte stream of its own, which holds the lock and copies.
 */
export class ByobReaders {
  /** The room in the buffer that is being filled. Reading no more leaves the rest in the socket. */
  room: number | undefined = undefined;
  /** Settles once a reader that was released has put back what it took. */
  released: Promise<unknown> | undefined = undefined;
  #rest: Uint8Array | undefined = undefined;

  /** What was taken from the stream but not delivered. It must be the stream's next chunk. */
  takeRest(): Uint8Array | undefined {
    const rest = this.#rest;
    this.#rest = undefined;
    return rest;
  }

  offerOn(stream: ReadableStream<Uint8Array>): ReadableStream<Uint8Array> {
    const plain = stream.getReader.bind(stream) as (
      options?: unknown,
    ) => ReadableStreamDefaultReader<Uint8Array>;
    const value = (options?: { mode?: string }): unknown =>
      options?.mode === 'byob' ? this.#over(plain()) : plain(options);
    return Object.defineProperty(stream, 'getReader', { value, configurable: true, writable: true });
  }

  #over(lock: ReadableStreamDefaultReader<Uint8Array>): ReadableStreamBYOBReader {
    let filling: Promise<void> | undefined;
    let active = true;
    const fill = async (controller: ReadableByteStreamController): Promise<void> => {
      this.room = controller.byobRequest?.view?.byteLength;
      const { value: chunk } = await lock.read();
      const request = active ? controller.byobRequest : null;
      if (!request?.view) {
        this.#rest = chunk;
      } else if (chunk === undefined) {
        controller.close();
        request.respond(0);
      } else {
        const { buffer, byteOffset, byteLength } = request.view;
        new Uint8Array(buffer, byteOffset, byteLength).set(chunk.subarray(0, byteLength));
        if (chunk.length > byteLength) this.#rest = chunk.subarray(byteLength);
        request.respond(Math.min(chunk.length, byteLength));
      }
    };
    const reader = new ReadableStream({
      type: 'bytes',
      pull: (controller) => (filling = fill(controller)),
      cancel: (reason) => lock.cancel(reason),
    }).getReader({ mode: 'byob' });
    const release = reader.releaseLock.bind(reader);
    reader.releaseLock = () => {
      if (!active) return;
      release();
      lock.releaseLock();
      active = false;
      this.room = undefined;
      this.released = filling?.catch(() => {}) ?? this.released;
    };
    return reader;
  }
}
