import { Duplex } from 'node:stream';
import { clearTimeout, setTimeout } from 'node:timers';
import type { ByteSink, ByteSource } from '../halves.js';

type Done = () => void;

/** A connected stream handle that can be read and written. */
export type Transport = ByteSource & ByteSink;

/**
 * The stream of ciphertext under a `TLSSocket`. Unlike `toNodeStream` it never fails or closes the handle:
 * `node:tls` would drop the records that came before the failure. It notes failures for the engine instead.
 */
export class Wire extends Duplex {
  /** Why the input ended, unless the peer ended it. */
  readFailure: unknown = undefined;
  /** Why a write did not reach the kernel. */
  writeFailure: unknown = undefined;
  /** How many reads of the transport have finished. */
  arrivals = 0;
  inputEnded = false;
  sentBytes = 0;
  readonly #transport: Transport;
  #onArrival: Done | undefined = undefined;

  constructor(transport: Transport) {
    super({ allowHalfOpen: true, autoDestroy: false });
    this.#transport = transport;
  }

  /** Waits for more bytes or their end, but no longer than `timeoutMs`. */
  nextArrival(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs).unref();
      this.#onArrival = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  override _read(): void {
    this.#transport.read().then(
      (chunk) => this.#arrive(chunk),
      (error: unknown) => {
        this.readFailure = error;
        this.#arrive(null);
      },
    );
  }

  override _write(chunk: Buffer, _: unknown, done: Done): void {
    this.sentBytes += chunk.length;
    this.#send(this.#transport.write(chunk), done);
  }

  override _writev(chunks: { chunk: Buffer }[], done: Done): void {
    for (const { chunk } of chunks) this.sentBytes += chunk.length;
    this.#send(this.#transport.writeMany(chunks.map(({ chunk }) => chunk)), done);
  }

  override _final(done: Done): void {
    this.#send(this.#transport.shutdownWrite(), done);
  }

  #arrive(chunk: Buffer | null): void {
    this.arrivals++;
    this.inputEnded = chunk === null;
    this.#onArrival?.();
    if (!this.destroyed) this.push(chunk);
  }

  #send(work: Promise<void>, done: Done): void {
    work.then(
      () => done(),
      (error: unknown) => {
        this.writeFailure ??= error;
        done();
      },
    );
  }
}
