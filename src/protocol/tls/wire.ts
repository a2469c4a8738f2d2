import { Buffer } from 'node:buffer';
import type { Duplex } from 'node:stream';
import { lazily, nodeStream } from '../../common/builtins.js';

type Done = () => void;

/** Where ciphertext goes. Each call ends in `done`, even if it fails. */
export interface CiphertextSink {
  send(chunks: readonly Uint8Array[], done: Done): void;
  sendEnd(done: Done): void;
}

/**
 * The stream of ciphertext that a `TLSSocket` runs over. It never fails, or `node:tls` would drop the records
 * that came before the failure. Its input never ends, so the `TLSSocket` ends only at the peer's `close_notify`.
 */
export interface Wire extends Duplex {
  /** Gives the `TLSSocket` a copy of `bytes`, now or as soon as it reads. */
  receiveCopy(bytes: Uint8Array): void;
  /** Like `receiveCopy`, but a `TLSSocket` that is reading decrypts within this call, and needs no copy. */
  receive(bytes: Uint8Array): void;
}

/** Made at the first use, so that only then is `node:stream` loaded. */
export const wireClass = lazily(
  (): (new (sink: CiphertextSink) => Wire) =>
    class Wire extends nodeStream().Duplex {
      readonly #sink: CiphertextSink;

      constructor(sink: CiphertextSink) {
        super({ allowHalfOpen: true, autoDestroy: false });
        this.#sink = sink;
      }

      receiveCopy(bytes: Uint8Array): void {
        if (!this.destroyed) this.push(Buffer.from(bytes));
      }

      receive(bytes: Uint8Array): void {
        if (this.readableFlowing && this.readableLength === 0) this.emit('data', bytes);
        else this.receiveCopy(bytes);
      }

      override _read(): void {}

      override _write(chunk: Buffer, _: unknown, done: Done): void {
        this.#sink.send([chunk], done);
      }

      override _writev(entries: { chunk: Buffer }[], done: Done): void {
        this.#sink.send(
          entries.map(({ chunk }) => chunk),
          done,
        );
      }

      override _final(done: Done): void {
        this.#sink.sendEnd(done);
      }
    },
);
