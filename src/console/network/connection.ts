import { afterPoll, clearTimeout, setTimeout } from '../../common/timers.js';
import type { Socket } from '../../index.js';
import { bytesToJudge, isBinary } from './first-line.js';
import { startTimeout, withTimeout } from './timeouts.js';

/** A client has stalled when it has taken nothing for this long. */
const STALL_MS = 1000;
/**
 * A client that has not stalled may have this many times `maxQueuedBytes` waiting. A command that prints
 * without yielding gives even a fast client no chance to read.
 */
const BURST_FACTOR = 64;
/** Output goes out in pieces of about this size: small writes cost memory, and a large one shows no progress. */
const PIECE_SIZE = 16 * 1024;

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
  /** Fires when no output has gone out for `STALL_MS`. */
  #stall: NodeJS.Timeout | undefined = undefined;
  /** Fires when no output has gone out for `writeTimeoutMs`. */
  #deadline: NodeJS.Timeout | undefined = undefined;
  #stalled = false;
  /** Text that waits for the writes before it. */
  #gathered = '';
  #writes = 0;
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

  /**
   * Returns what the first `read` will, without consuming it, or `undefined` if nothing comes within the
   * timeout.
   */
  async peek(timeoutMs: number): Promise<Buffer | null | undefined> {
    await withTimeout(timeoutMs, async (signal) => {
      await this.#handle.waitReadable({ signal }).catch(() => {});
      // If the event loop was busy, the timer can fire before Node polls input that arrived in time.
      if (signal.aborted) await afterPoll();
    });
    const data = this.#handle.tryRead();
    this.#peeked = data && (await this.#readStart(data));
    return this.#peeked;
  }

  /** Gives `null` at the end. If the connection broke, `closed` is set by then. */
  async read(): Promise<Buffer | null> {
    let data = this.#peeked ?? (await this.#next());
    this.#peeked = undefined;
    if (data && !this.#hasRead) data = await this.#readStart(data);
    return this.closed ? null : data;
  }

  async #next(): Promise<Buffer | null> {
    return (await this.#handle.read().catch(() => this.close())) ?? null;
  }

  /** Reads enough of the first input to recognise TLS or STUN, and closes the connection if it is either. */
  async #readStart(first: Buffer): Promise<Buffer> {
    this.#hasRead = true;
    let start = first;
    while (start.length < bytesToJudge(start[0])) {
      const more = await this.#next();
      if (more === null) break;
      start = Buffer.concat([start, more]);
    }
    if (isBinary(start)) this.close();
    return start;
  }

  write(data: Uint8Array | string): void {
    if (this.closed || data.length === 0) return;
    const { maxQueuedBytes, writeTimeoutMs } = this.#limits;
    if (this.#queuedBytes > maxQueuedBytes * (this.#stalled ? 1 : BURST_FACTOR)) {
      this.refuse(`more than ${maxQueuedBytes} bytes of output are waiting`);
      return;
    }
    this.#queuedBytes += Buffer.byteLength(data);
    this.#deadline ??= startTimeout(writeTimeoutMs, () => this.#drop());
    this.#stall ??= setTimeout(() => {
      this.#stalled = true;
    }, STALL_MS).unref();
    if (typeof data === 'string') {
      // Lone surrogates are replaced. Two from separate writes could form a pair, which has fewer bytes than
      // were counted.
      this.#gathered += data.replace(/\p{Cs}/gu, '\ufffd');
      if (this.#writes === 0 || this.#gathered.length >= PIECE_SIZE) this.#sendGathered();
    } else {
      this.#sendGathered();
      this.#send(data);
    }
  }

  /** Waits until the kernel has what was written so far. */
  flushed(): Promise<void> {
    this.#sendGathered();
    return this.#lastWrite;
  }

  /** Sends the reason as an error, and closes the connection. */
  refuse(reason: string): void {
    this.#sendGathered();
    if (!this.closed) this.#handle.write(`error: ${reason}\n`).catch(() => {});
    this.close();
  }

  /** Closes once the queued output is out. */
  close(): undefined {
    if (this.closed) return;
    this.#sendGathered();
    this.closed = true;
    this.#handle.close().then(this.#resolveGone, this.#resolveGone);
    this.onClose();
  }

  #sendGathered(): void {
    if (this.#gathered === '') return;
    const bytes = Buffer.from(this.#gathered);
    this.#gathered = '';
    this.#send(bytes);
  }

  #send(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
      const piece = bytes.subarray(at, at + PIECE_SIZE);
      this.#writes++;
      this.#lastWrite = this.#handle
        .write(piece)
        .catch(() => this.close())
        .then(() => this.#settle(piece.length));
    }
  }

  /** Accounts for a finished write, and restarts or stops the timers that watch for progress. */
  #settle(size: number): void {
    this.#queuedBytes -= size;
    this.#stalled = false;
    if (--this.#writes === 0) this.#sendGathered();
    for (const timer of [this.#stall, this.#deadline]) {
      if (this.#writes > 0) timer?.refresh();
      else clearTimeout(timer);
    }
    if (this.#writes === 0) this.#stall = this.#deadline = undefined;
  }

  #drop(): void {
    this.#handle.terminate();
    this.close();
  }
}
