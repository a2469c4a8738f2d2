import { nextTurn } from '../common/timers.js';
import { loadedBinding } from '../engine/binding/binding.js';
import type { ClientEngine } from '../engine/engine.js';
import { PROGRESS } from '../engine/engine.js';
import { getKernelOption } from '../engine/options/kernel.js';
import { SIOCOUTQ } from '../engine/options/socket.js';

/** How often in one timeout period the timer checks whether outgoing bytes are moving. */
const CHECKS_PER_TIMEOUT = 4;

// This uses `process.uptime`, because fake timers do not replace it.
const now = (): number => process.uptime() * 1000;

/** What an idle timeout needs of its socket. */
export interface IdleSocket {
  readonly engine: ClientEngine;
  readonly waitingCalls: number;
  readonly output: { readonly pending: number };
  /** Fails the calls that wait. */
  timeOut(timeoutMs: number): void;
}

/**
 * A socket's idle timeout. To keep I/O cheap, traffic only records the time. A single timer compares that
 * with the timeout when it fires, and starts again if there was traffic.
 */
export class IdleTimer {
  readonly timeoutMs: number;
  readonly #socket: IdleSocket;
  #quietSince = now();
  #timer: NodeJS.Timeout | undefined = undefined;
  #dueAt = Number.POSITIVE_INFINITY;
  /** The result of `#sampleOutgoing` at the last check. */
  #outgoing = '';

  constructor(socket: IdleSocket, timeoutMs: number) {
    this.#socket = socket;
    this.timeoutMs = timeoutMs;
    if (socket.waitingCalls > 0) this.waiting();
  }

  /** Records that bytes have moved just now. */
  moved(): void {
    this.#quietSince = now();
  }

  /**
   * A call has begun to wait. The first such call restarts the clock, because the time in which the program
   * was not waiting says nothing about the peer.
   */
  waiting(): void {
    const { waitingCalls, output } = this.#socket;
    if (waitingCalls === 1) this.moved();
    if (this.#timer === undefined || output.pending > 0) this.#scheduleCheck();
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#dueAt = Number.POSITIVE_INFINITY;
  }

  #scheduleCheck(): void {
    const time = now();
    const sending = this.#socket.output.pending > 0 || this.#outgoing !== '';
    const dueAt = Math.min(
      this.#quietSince + this.timeoutMs,
      sending ? time + this.timeoutMs / CHECKS_PER_TIMEOUT : Number.POSITIVE_INFINITY,
    );
    if (dueAt >= this.#dueAt) return;
    this.stop();
    this.#dueAt = dueAt;
    // After the loop was blocked, timers run before it polls. Wait one turn for input that arrived in time.
    const timer = setTimeout(
      () => nextTurn(() => timer === this.#timer && this.#check()),
      Math.ceil(dueAt - time),
    ).unref();
    this.#timer = timer;
  }

  #check(): void {
    this.stop();
    if (this.#socket.waitingCalls === 0) return;
    const outgoing = this.#sampleOutgoing();
    if (outgoing !== this.#outgoing && outgoing !== '') this.moved();
    this.#outgoing = outgoing;
    if (now() < this.#quietSince + this.timeoutMs) {
      this.#scheduleCheck();
      return;
    }
    this.moved();
    this.#socket.timeOut(this.timeoutMs);
    if (this.#socket.waitingCalls > 0) this.#scheduleCheck();
  }

  /**
   * A value that changes whenever outgoing bytes move, or `''` if none are outstanding. A slow peer can be
   * taking bytes from a long write or from the kernel's buffer, although no call finishes.
   */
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
