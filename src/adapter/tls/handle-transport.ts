import { BACKEND, type Backend, type ClientEngine, type ClientEvents } from '../../engine/engine.js';
import type { ByteSink, ByteSource } from '../halves.js';
import { StreamLink } from '../stream-link.js';

/** A connected stream handle that can be read and written. */
export type TwoWayStream = ByteSource & ByteSink;

/** A stream handle, which it owns, as the engine beneath TLS. */
export class HandleTransport extends StreamLink implements ClientEngine {
  readonly [BACKEND]: Backend | undefined;
  readonly #handle: TwoWayStream;
  #events!: ClientEvents;
  #paused = false;
  #reading = false;

  constructor(handle: TwoWayStream) {
    super(handle);
    // It is always being read, which must not keep the process alive.
    this.#handle = handle.unref();
    this[BACKEND] = handle.state().engine;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.resume();
  }

  write(data: Uint8Array): Promise<void> {
    return this.#handle.write(data);
  }

  writeMany(list: readonly Uint8Array[], start: number): Promise<number> {
    return this.#handle.writeMany(list.slice(start)).then(() => list.length - start);
  }

  shutdownWrite(): Promise<void> {
    return this.#handle.shutdownWrite();
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    if (!this.#reading) this.#read();
  }

  close(): Promise<void> {
    return this.#handle.close();
  }

  terminate(): void {
    this.#handle.terminate();
  }

  #read(): void {
    // After the end this stays set, so that nothing is read again.
    this.#reading = true;
    this.#handle.read().then(
      (chunk) => {
        if (chunk === null) return this.#events.end();
        this.#events.data(chunk);
        this.#reading = false;
        if (!this.#paused) this.#read();
      },
      (error: unknown) => this.#events.end(error),
    );
  }
}
