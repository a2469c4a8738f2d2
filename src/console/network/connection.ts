import type { Socket } from '../../index.js';
import { isBinary } from './first-line.js';
import { startTimeout } from './options.js';

/** How much output may wait for a client, and how long the client may take none of it. */
interface OutputLimits {
  readonly maxQueuedBytes: number;
  readonly writeTimeoutMs: number;
}

/** The bytes to and from one client. Writing never waits or throws, and what it queues is bounded. */
export class Connection {
  /** Resolves when the socket has closed. */
  readonly gone: Promise<void>;
  /** Called once, as soon as nothing more can be sent. */
  onClose = (): void => {};
  closed = false;
  readonly #handle: Socket<'stream' | 'readable' | 'writable'>;
  readonly #limits: OutputLimits;
  #stall: NodeJS.Timeout | undefined = undefined;
  #resolveGone = (): void => {};
  #queuedBytes = 0;
  #lastWrite = Promise.resolve();
  #peeked: Buffer | null | undefined = undefined;
  #hasRead = false;

  constructor(handle: Socket<'stream' | 'readable' | 'writable'>, limits: OutputLimits) {
    this.#handle = handle;
    this.#limits = limits;
    this.gone = new Promise((resolve) => {
      this.#resolveGone = resolve;
    });
  }

  /** What the first `read` will give, or `undefined` after so long a silence. */
  async peek(timeoutMs: number): Promise<Buffer | null | undefined> {
    const signal = AbortSignal.timeout(timeoutMs);
    await this.#handle.waitReadable({ signal }).catch(() => {});
    // After a busy spell, timers fire before the input that came in time is seen.
    if (signal.aborted) await new Promise(setImmediate);
    this.#peeked = this.#handle.tryRead();
    return this.#peeked;
  }

  /** Gives `null` at the end. If the connection broke, `closed` is set by then. */
  async read(): Promise<Buffer | null> {
    const data = this.#peeked ?? (await this.#handle.read().catch(() => this.close()));
    if (data && !this.#hasRead && isBinary(data)) this.close();
    this.#peeked = undefined;
    this.#hasRead = true;
    return this.closed ? null : (data ?? null);
  }

  write(data: Uint8Array | string): void {
    if (this.closed || data.length === 0) return;
    if (this.#queuedBytes > this.#limits.maxQueuedBytes) {
      this.refuse(`more than ${this.#limits.maxQueuedBytes} bytes of output are waiting`);
      return;
    }
    const size = Buffer.byteLength(data);
    this.#queuedBytes += size;
    this.#stall ??= startTimeout(this.#limits.writeTimeoutMs, () => this.#drop());
    this.#lastWrite = this.#handle
      .write(data)
      .catch(() => this.close())
      .then(() => this.#settle(size));
  }

  /** Waits until the kernel has what was written so far. */
  flushed(): Promise<void> {
    return this.#lastWrite;
  }

  /** Says why, and closes. */
  refuse(reason: string): void {
    if (!this.closed) this.#handle.write(`error: ${reason}\n`).catch(() => {});
    this.close();
  }

  /** Closes once the queued output is out. */
  close(): undefined {
    if (this.closed) return;
    this.closed = true;
    this.#handle.close().then(this.#resolveGone, this.#resolveGone);
    this.onClose();
  }

  #settle(size: number): void {
    this.#queuedBytes -= size;
    if (this.#queuedBytes > 0) {
      this.#stall?.refresh();
    } else {
      clearTimeout(this.#stall);
      this.#stall = undefined;
    }
  }

  #drop(): void {
    this.#handle.terminate();
    this.close();
  }
}
