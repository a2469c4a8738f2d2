import { nextTurn } from '../common/timers.js';
import { loadedBinding } from '../engine/binding/binding.js';
import type { ClientEngine } from '../engine/engine.js';
import { PROGRESS } from '../engine/engine.js';
import { getKernelOption } from '../engine/options/kernel.js';
import { SIOCOUTQ } from '../engine/options/socket.js';

/** While bytes may be leaving unseen, they are looked for this many times in one timeout. */
const LOOKS = 4;

// `process.uptime`, which fake timers leave alone.
const now = (): number => process.uptime() * 1000;

/** What an idle timeout needs of its socket. */
export interface IdleSocket {
  readonly engine: ClientEngine;
  readonly waitingCalls: number;
  readonly output: { readonly pending: number };
  /** Fails the calls that wait. */
  timeOut(timeoutMs: number): void;
}

/** A socket's idle timeout. Calls and traffic only note the time, and one timer looks at that when it is due. */
export class IdleTimer {
  readonly timeoutMs: number;
  readonly #socket: IdleSocket;
  #quietSince = now();
  #timer: NodeJS.Timeout | undefined = undefined;
  #dueAt = Number.POSITIVE_INFINITY;
  /** What was on its way out at the last look. */
  #outgoing = '';

  constructor(socket: IdleSocket, timeoutMs: number) {
    this.#socket = socket;
    this.timeoutMs = timeoutMs;
    if (socket.waitingCalls > 0) this.waiting();
  }

  moved(): void {
    this.#quietSince = now();
  }

  /** A call has begun to wait. Time that the program spent on other things is not the peer's silence. */
  waiting(): void {
    const { waitingCalls, output } = this.#socket;
    if (waitingCalls === 1) this.moved();
    if (this.#timer === undefined || output.pending > 0) this.#lookAgain();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#dueAt = Number.POSITIVE_INFINITY;
  }

  #lookAgain(): void {
    const time = now();
    const sending = this.#socket.output.pending > 0 || this.#outgoing !== '';
    const dueAt = Math.min(
      this.#quietSince + this.timeoutMs,
      sending ? time + this.timeoutMs / LOOKS : Number.POSITIVE_INFINITY,
    );
    if (dueAt >= this.#dueAt) return;
    this.stop();
    this.#dueAt = dueAt;
    // After a busy spell, timers fire before the input that came in time is seen.
    const timer = setTimeout(
      () => nextTurn(() => timer === this.#timer && this.#look()),
      Math.ceil(dueAt - time),
    ).unref();
    this.#timer = timer;
  }

  #look(): void {
    this.stop();
    if (this.#socket.waitingCalls === 0) return;
    const outgoing = this.#sampleOutgoing();
    if (outgoing !== this.#outgoing && outgoing !== '') this.moved();
    this.#outgoing = outgoing;
    if (now() < this.#quietSince + this.timeoutMs) {
      this.#lookAgain();
      return;
    }
    this.moved();
    this.#socket.timeOut(this.timeoutMs);
    if (this.#socket.waitingCalls > 0) this.#lookAgain();
  }

  /** A peer that reads slowly takes bytes from a long write, or from the kernel's buffer, and no call finishes. */
  #sampleOutgoing(): string {
    const { engine, output } = this.#socket;
    const progress = output.pending > 0 ? (engine[PROGRESS] ?? 0) : 0;
    let inKernel = 0;
    try {
      if (engine.resetsOnClose && engine.fd !== undefined && loadedBinding())
        inKernel = getKernelOption(engine.fd, SIOCOUTQ);
    } catch {
      // Not every kind of socket can tell.
    }
    return progress === 0 && inKernel === 0 ? '' : `${progress} ${inKernel}`;
  }
}
