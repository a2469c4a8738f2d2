import type { SocketAddress } from '../address/index.js';
import { type ClientEngine, TRY_WRITE } from '../engine/engine.js';
import { codeOf, failure, isRefusal, SocketError, toSocketError } from '../engine/socket-error.js';
import { afterYield, mustYield, mustYieldSend, STREAM_WRITE_COST, spend, spendSend } from './fairness.js';
import { withStackRendered } from './forgotten.js';
import { Lease } from './lease.js';
import { Operation } from './operation.js';
import { OperationQueue } from './operation-queue.js';

const DONE = Promise.resolve();

/**
 * A `wait` only waits for the earlier operations. A `step` changes the socket between two writes: see
 * `inTurn`.
 */
type Kind = 'write' | 'batch' | 'wait' | 'shutdown' | 'step';

/** A write that drives the engine itself once it is first in the queue, as `sendFile` does. */
export interface Turn {
  /** Whether the peer may have part of it. */
  readonly started: boolean;
  /** Does the writing. It must stop using the engine once `wanted` returns `false`. */
  run(wanted: () => boolean): Promise<void>;
  /** The engine has room again, or the socket has failed. */
  drain(): void;
}

class OutputOperation extends Operation {
  /** How many items of `list` the engine has taken. */
  written = 0;
  /** What a `step` does. */
  run: (() => unknown) | undefined = undefined;
  turn: Turn | undefined = undefined;
  readonly kind: Kind;
  readonly list: readonly Uint8Array[];
  readonly to: readonly SocketAddress[] | undefined;

  constructor(
    lease: Lease,
    signal: AbortSignal | undefined,
    kind: Kind,
    list: readonly Uint8Array[] = [],
    to?: readonly SocketAddress[],
  ) {
    super(lease, signal);
    this.kind = kind;
    this.list = list;
    this.to = to;
  }

  get started(): boolean {
    return this.written > 0 || this.turn?.started === true;
  }
}

interface OutputOwner {
  readonly engine: ClientEngine;
  readonly isStream: boolean;
  readonly knownPeer: SocketAddress | undefined;
  readonly idle: { moved(): void } | undefined;
  noteFailure(error: Error): void;
  terminate(): void;
  throwFault(): void;
  /** Keeps a failure for the next call, since the one that caused it has returned. */
  error(cause: unknown): void;
  /** The queue has run empty. */
  progress(): void;
}

/** The writing side of a socket: gives the engine one write at a time, in call order. */
export class Output extends OperationQueue<OutputOperation> {
  hasWritten = false;
  bytesWritten = 0;
  /** Whether `shutdownWrite` has been called. */
  ended = false;
  /** Why no write can succeed any more. */
  failure: Error | undefined = undefined;
  /** Whether a call has failed with `failure`. */
  failureReported = false;
  readonly #owner: OutputOwner;
  /**
   * What the queue is waiting for, unless it is `ready`. In `sending` that is the engine's promise, in `full`
   * the engine's `drain`, in `yielding` the next turn of the event loop, and in `lent` the end of a `Turn`.
   */
  #state: 'ready' | 'sending' | 'full' | 'yielding' | 'lent' = 'ready';

  constructor(owner: OutputOwner) {
    super();
    this.#owner = owner;
  }

  get ready(): boolean {
    return this.first === undefined && this.#state === 'ready';
  }

  get unsentBytes(): number {
    let bytes = 0;
    for (let operation = this.first; operation !== undefined; operation = operation.next)
      for (const { length } of operation.list.slice(operation.written)) bytes += length;
    return bytes;
  }

  write(lease: Lease, signal: AbortSignal | undefined, data: Uint8Array, to?: SocketAddress): Promise<void> {
    this.#checkOpen();
    if (!this.ready || (this.#owner.isStream ? mustYield() : mustYieldSend())) {
      return this.#submit(new OutputOperation(lease, signal, 'write', [data], to && [to]));
    }
    let outcome: boolean | Promise<unknown>;
    try {
      outcome = this.#send(data, to, signal);
    } catch (error) {
      throw this.#noteFailure(error, to);
    }
    this.#spend();
    if (outcome === true) {
      this.bytesWritten += data.length;
      this.#owner.idle?.moved();
      return DONE;
    }
    const operation = new OutputOperation(lease, signal, 'write', [data], to && [to]);
    this.enqueue(operation);
    this.#follow(operation, outcome);
    return operation.promise as Promise<void>;
  }

  /** Sends a datagram unless it would have to wait. The fairness budget does not hold it back. */
  tryWrite(lease: Lease, data: Uint8Array, to?: SocketAddress): boolean {
    this.#checkOpen();
    this.sendHeldBack();
    // A full engine is asked again, since the event loop may not have turned to report its room.
    if (this.#state !== 'ready' && this.#state !== 'full') return false;
    for (let operation = this.first; operation !== undefined; operation = operation.next)
      if (operation.kind !== 'wait') return false;
    let outcome: boolean | Promise<unknown>;
    try {
      // An engine that may finish later gets a copy, so that the caller can reuse `data` at once.
      outcome = this.#owner.engine[TRY_WRITE]?.(data, to) ?? this.#send(Buffer.from(data), to, undefined);
    } catch (error) {
      // After a failed send the engine will not report `drain`, so stop waiting for it.
      this.drain();
      throw this.#noteFailure(error, to);
    }
    if (outcome === false) {
      this.#state = 'full';
      return false;
    }
    this.hasWritten = true;
    this.#resume();
    if (outcome === true) {
      this.bytesWritten += data.length;
      this.#owner.idle?.moved();
      return true;
    }
    const operation = new OutputOperation(lease, undefined, 'write', [data], to && [to]);
    this.enqueue(operation);
    this.#follow(operation, outcome);
    operation.promise.catch((error: unknown) => this.#owner.error(error));
    return true;
  }

  writeMany(
    lease: Lease,
    signal: AbortSignal | undefined,
    list: readonly Uint8Array[],
    to?: readonly SocketAddress[],
  ): Promise<void> {
    this.#checkOpen();
    return this.#submit(new OutputOperation(lease, signal, 'batch', list, to));
  }

  takeTurn(lease: Lease, signal: AbortSignal | undefined, turn: Turn): Promise<void> {
    this.#checkOpen();
    const operation = new OutputOperation(lease, signal, 'write');
    operation.turn = turn;
    return this.#submit(operation);
  }

  wait(lease: Lease, signal: AbortSignal | undefined): Promise<void> {
    return this.#submit(new OutputOperation(lease, signal, 'wait'));
  }

  shutdown(lease: Lease, signal: AbortSignal | undefined): Promise<void> {
    if (this.ended) return this.wait(lease, signal);
    this.ended = true;
    const done = this.#submit(new OutputOperation(lease, undefined, 'shutdown'));
    // Later writes are already being refused, so a signal cancels only the wait and not the shutdown.
    return signal === undefined ? done : Promise.all([done, this.wait(lease, signal)]).then(() => {});
  }

  /** Runs `change`, such as a connect, after the writes that were called before it and ahead of later ones. */
  inTurn(change: () => void | Promise<void>): void | Promise<void> {
    if (this.first === undefined) return change();
    const lease = new Lease(undefined);
    lease.setReferenced(false);
    const operation = new OutputOperation(lease, undefined, 'step');
    operation.run = change;
    return this.#submit(operation);
  }

  /** Sends at once the datagrams that only the fairness budget is holding back. */
  sendHeldBack(): void {
    if (this.#state !== 'yielding') return;
    this.#state = 'ready';
    this.serve(true);
  }

  /** Rejects the calls that only wait, and lets the writes go on. */
  rejectWaits(reason: () => unknown, lease?: Lease): void {
    this.rejectAll(reason, lease, ({ kind }) => kind === 'wait');
  }

  /** Rejects the writes of which nothing has left yet. */
  rejectUnstarted(reason: () => unknown): void {
    const underWay = this.#state === 'sending' || this.first?.started ? this.first : undefined;
    this.rejectAll(reason, undefined, (operation) => operation !== underWay && operation.kind !== 'shutdown');
  }

  /** Fails the waiting calls at an idle timeout. The socket is left as if they had been cancelled. */
  timeOut(error: Error): void {
    const { first } = this;
    const underWay = first !== undefined && (this.#state === 'sending' || first.started);
    if (underWay && this.#owner.isStream) {
      this.rejectAll(() => error);
      this.#owner.noteFailure(error);
      this.#owner.terminate();
      return;
    }
    const stays = (operation: OutputOperation): boolean =>
      operation.kind === 'shutdown' ||
      operation.kind === 'step' ||
      (operation === first && this.#state === 'sending');
    this.rejectAll(
      () => error,
      undefined,
      (operation) => !stays(operation),
    );
    this.serve();
  }

  drain(): void {
    if (this.#state === 'full') this.#resume();
    else this.first?.turn?.drain();
  }

  /** The socket has failed for good. */
  fail(error: Error): void {
    this.failure ??= withStackRendered(error);
    this.#owner.noteFailure(error);
    this.drain();
  }

  override cancel(operation: OutputOperation): void {
    const sending = operation === this.first && this.#state === 'sending';
    if (this.#owner.isStream && (sending || operation.started)) {
      // The peer may have part of this write, so whatever followed would corrupt the stream.
      this.reject(operation, operation.signal?.reason);
      this.#owner.terminate();
    } else if (!sending) {
      super.cancel(operation);
    }
  }

  protected serve(ignoreBudget = false): void {
    for (let operation = this.first; operation !== undefined; operation = this.first) {
      if (this.#state !== 'ready') return;
      if (operation.kind === 'step') {
        this.#runStep(operation);
      } else if (operation.turn !== undefined) {
        this.#lend(operation, operation.turn);
      } else if (operation.written === operation.list.length && operation.kind !== 'shutdown') {
        this.resolve(operation);
        spend(1);
      } else if (operation.signal?.aborted) {
        if (operation.written > 0) this.cancel(operation);
        else this.reject(operation, operation.signal.reason);
      } else if (!this.#owner.isStream && !ignoreBudget && mustYieldSend()) {
        this.#state = 'yielding';
        afterYield(() => this.#state === 'yielding' && this.#resume());
      } else {
        this.#advance(operation);
      }
    }
    this.#owner.progress();
  }

  #submit(operation: OutputOperation): Promise<void> {
    this.enqueue(operation);
    this.serve();
    return operation.promise as Promise<void>;
  }

  #resume(): void {
    this.#state = 'ready';
    this.serve();
  }

  #runStep(operation: OutputOperation): void {
    try {
      const running = operation.run?.();
      if (!(running instanceof Promise)) {
        this.resolve(operation);
        return;
      }
      this.#state = 'sending';
      running
        .then(
          () => this.resolve(operation),
          (error: unknown) => this.reject(operation, error),
        )
        .then(() => this.#resume());
    } catch (error) {
      this.reject(operation, error);
    }
  }

  #lend(operation: OutputOperation, turn: Turn): void {
    this.#state = 'lent';
    turn
      .run(() => operation === this.first)
      .then(
        () => this.resolve(operation),
        (error: unknown) => {
          this.reject(operation, error);
          if (turn.started && this.failure === undefined) this.#owner.terminate();
        },
      )
      .then(() => this.#resume());
  }

  /** Gives the engine the operation's next item or items. */
  #advance(operation: OutputOperation): void {
    const { engine } = this.#owner;
    const { list, to, written, signal } = operation;
    try {
      if (this.failure !== undefined) throw this.failure;
      if (operation.kind === 'shutdown') {
        this.#follow(operation, Promise.resolve(engine.shutdownWrite?.()));
      } else if (list.length - written > 1 && engine.writeMany !== undefined) {
        this.hasWritten = true;
        this.#follow(operation, engine.writeMany(list, written, to, signal), true);
      } else {
        this.#follow(operation, this.#send(list[written] as Uint8Array, to?.[written], signal));
      }
    } catch (error) {
      this.#failOperation(operation, error);
    }
    // If this engine cannot pause, a receiver in this process probably cannot either, and a whole batch would
    // overflow its queue. So each datagram counts against the budget.
    this.#spend(engine.pause === undefined ? Math.max(1, operation.written - written) : 1);
  }

  #send(
    data: Uint8Array,
    to: SocketAddress | undefined,
    signal: AbortSignal | undefined,
  ): boolean | Promise<unknown> {
    const { engine } = this.#owner;
    if (engine.write === undefined) throw failure('ENOTSUP', 'write', {}, 'the engine cannot write');
    this.hasWritten = true;
    return engine.write(data, to, signal);
  }

  /** Acts on what the engine returned for a write. `counted` means that it came from `writeMany`. */
  #follow(operation: OutputOperation, outcome: boolean | number | Promise<unknown>, counted = false): void {
    if (typeof outcome !== 'object') {
      if (outcome) this.#count(operation, Number(outcome));
      else this.#state = 'full';
      return;
    }
    this.#state = 'sending';
    outcome.then(
      (count) => {
        if (operation.kind === 'shutdown') this.resolve(operation);
        else this.#count(operation, counted ? (count as number) : 1);
        if (counted && count === 0) this.#state = 'full';
        else this.#resume();
      },
      (error: unknown) => {
        if (operation.signal?.aborted) this.reject(operation, operation.signal.reason);
        else this.#failOperation(operation, error);
        this.#resume();
      },
    );
  }

  #count(operation: OutputOperation, items: number): void {
    for (const end = operation.written + items; operation.written < end; operation.written++)
      this.bytesWritten += operation.list[operation.written]?.length ?? 0;
    if (items > 0) this.#owner.idle?.moved();
  }

  #failOperation(operation: OutputOperation, cause: unknown): void {
    const { written } = operation;
    // On a connection that was reset, `shutdown(2)` fails with the misleading `ENOTCONN`.
    const reset = operation.kind === 'shutdown' && codeOf(cause) === 'ENOTCONN';
    const reason = reset ? failure('EPIPE', 'shutdown', { cause }) : cause;
    let error = this.#noteFailure(reason, operation.to?.[written]);
    if (operation.kind === 'batch' && !this.#owner.isStream && error instanceof SocketError) {
      const { code, message, syscall, address } = error;
      error = new SocketError(code, message, { syscall, address, written, cause: error.cause });
    }
    this.reject(operation, error);
  }

  #noteFailure(cause: unknown, to: SocketAddress | undefined): Error {
    this.failureReported ||= this.failure !== undefined;
    // The kernel reports the real error only once. If a read got it, report that instead of `EPIPE`.
    if (this.failure !== undefined && codeOf(cause) === 'EPIPE') return this.failure;
    const error = toSocketError(cause, 'write', to ?? this.#owner.knownPeer);
    if (!this.#owner.isStream || isRefusal(error)) return error;
    this.failure ??= withStackRendered(error);
    this.#owner.noteFailure(error);
    return error;
  }

  #checkOpen(): void {
    if (this.failure !== undefined) {
      this.failureReported = true;
      throw this.failure;
    }
    if (this.ended) throw failure('EPIPE', 'write', {}, 'shutdownWrite() has ended this side');
    this.#owner.throwFault();
  }

  #spend(sends = 1): void {
    if (this.#owner.isStream) spend(STREAM_WRITE_COST);
    else spendSend(sends);
  }
}
