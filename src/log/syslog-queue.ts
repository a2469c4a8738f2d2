import { Fifo } from '../common/fifo.js';
import { clearTimeout, setTimeout } from '../common/timers.js';
import { atExit, cancelAtExit, drainBlocking, PATIENCE_MS, watchExit } from './backlog.js';
import type { SyslogLink } from './syslog-link.js';

/** A message, and how many of its datagrams have left. */
interface Entry {
  readonly datagrams: readonly Buffer[];
  sent: number;
}

/** An empty datagram counts too, or a stalled socket could queue any number. */
const sizeOf = ({ datagrams }: Entry): number => datagrams.reduce((sum, { length }) => sum + length + 1, 0);

/** Sends within the call. What a full collector refuses is sent when it has room, and waited for at exit. */
export class SyslogQueue {
  readonly #link: SyslogLink;
  readonly #limit: number;
  readonly #onDrop: (error?: unknown) => void;
  readonly #entries = new Fifo<Entry>();
  #bytes = 0;
  #waiting = false;
  #stalled = false;
  #patience = PATIENCE_MS;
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
    this.#linger ??= setTimeout(this.#stall, PATIENCE_MS);
    if (!this.#waiting) void this.#drainLater();
    atExit(this.#finish);
  }

  /** Resolves once nothing waits. What a collector has not taken in two seconds is dropped. */
  end(): Promise<void> {
    if (this.#drain()) return Promise.resolve();
    return new Promise((resolve) => {
      const deadline = setTimeout(() => this.#abandon(), PATIENCE_MS);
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

  /** Tells whether nothing waits any more. */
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

  /** Tells whether the message is done with, be it sent or lost. */
  #sendRest(entry: Entry): boolean {
    // A failure may be that of an earlier datagram, which was lost. So this one gets a second try.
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
    this.#patience = drainBlocking(() => this.#drain(), this.#stalled ? 0 : this.#patience);
  };
}
