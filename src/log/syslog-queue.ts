import { Fifo } from '../common/fifo.js';
import { clearTimeout, setTimeout } from '../common/timers.js';
import { atExit, cancelAtExit, drainBlocking, MAX_STALL_MS, watchExit } from './backlog.js';
import type { SyslogLink } from './syslog-link.js';

/** A message, and how many of its datagrams have left. */
interface Entry {
  readonly datagrams: readonly Buffer[];
  sent: number;
}

/** A message's size in the queue. Each datagram counts one byte more, so that empty ones are bounded too. */
const sizeOf = ({ datagrams }: Entry): number => datagrams.reduce((sum, { length }) => sum + length + 1, 0);

/**
 * Sends datagrams synchronously. What a full collector refuses is queued, retried, and waited for at exit.
 */
export class SyslogQueue {
  readonly #link: SyslogLink;
  readonly #limit: number;
  readonly #onDrop: (error?: unknown) => void;
  readonly #entries = new Fifo<Entry>();
  #bytes = 0;
  #waiting = false;
  #stalled = false;
  #exitWaitLeftMs = MAX_STALL_MS;
  /** Keeps the process alive while datagrams move, but not for ever if the collector stalls. */
  #linger: NodeJS.Timeout | undefined = undefined;
  #onEmpty: (() => void) | undefined = undefined;

  constructor(link: SyslogLink, limit: number, onDrop: (error?: unknown) => void) {
    this.#link = link;
    this.#limit = limit;
    this.#onDrop = onDrop;
    watchExit();
  }

  hasRoom(): boolean {
    if (this.#bytes >= this.#limit) this.#drain();
    return this.#bytes < this.#limit;
  }

  /** Takes the datagrams of one message. */
  send(datagrams: readonly Buffer[]): void {
    const entry = { datagrams, sent: 0 };
    this.#entries.push(entry);
    this.#bytes += sizeOf(entry);
    if (this.#drain()) return;
    this.#linger ??= setTimeout(this.#stall, MAX_STALL_MS);
    if (!this.#waiting) void this.#drainLater();
    atExit(this.#finish);
  }

  /** Resolves once nothing waits. What a collector has not taken in two seconds is dropped. */
  end(): Promise<void> {
    if (this.#drain()) return Promise.resolve();
    return new Promise((resolve) => {
      const deadline = setTimeout(() => this.#abandon(), MAX_STALL_MS);
      this.#onEmpty = () => {
        clearTimeout(deadline);
        resolve();
      };
    });
  }

  async #drainLater(): Promise<void> {
    this.#waiting = true;
    try {
      do await this.#link.handle.waitWritable();
      while (!this.#drain());
    } catch (error) {
      this.#abandon(error);
    }
    this.#waiting = false;
  }

  /** Sends as much of the queue as possible, and returns whether it is now empty. */
  #drain(): boolean {
    for (let entry = this.#entries.peek(); entry !== undefined; entry = this.#entries.peek()) {
      if (!this.#sendRest(entry)) return false;
      this.#bytes -= sizeOf(entry);
      this.#entries.shift();
      this.#linger?.refresh();
      this.#stalled = false;
    }
    this.#abandon();
    return true;
  }

  /** Sends a message's remaining datagrams. Returns false if the socket is full, and true if sent or lost. */
  #sendRest(entry: Entry): boolean {
    // A send can report the ICMP error of an earlier datagram, so a failed send is tried once more.
    for (let failures = 0; failures < 2; failures++) {
      try {
        for (; entry.sent < entry.datagrams.length; entry.sent++)
          if (!this.#link.trySend(entry.datagrams[entry.sent] as Buffer)) return false;
        break;
      } catch (error) {
        if (failures === 0) this.#onDrop(error);
      }
    }
    return true;
  }

  /**
   * Counts whatever is still queued as dropped, and resets the queue. It also runs after a complete drain.
   */
  #abandon(error?: unknown): void {
    while (this.#entries.shift() !== undefined) this.#onDrop(error);
    this.#bytes = 0;
    clearTimeout(this.#linger);
    this.#linger = undefined;
    cancelAtExit(this.#finish);
    this.#onEmpty?.();
    this.#onEmpty = undefined;
  }

  // The collector has had its time, so the exit does not wait for it again.
  readonly #stall = (): void => {
    this.#stalled = true;
  };

  readonly #finish = (): void => {
    this.#exitWaitLeftMs = drainBlocking(() => this.#drain(), this.#stalled ? 0 : this.#exitWaitLeftMs);
  };
}
