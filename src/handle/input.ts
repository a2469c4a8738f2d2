import { HOLD } from '../engine/engine.js';
import { mustYield, READ_COST, spend } from './fairness.js';
import type { Lease } from './lease.js';
import { Operation } from './operation.js';
import { OperationQueue } from './operation-queue.js';

/** Takes one result from an input. Returns `undefined`, and takes nothing, if the call has to wait. */
export type Take<Source, Argument, Result> = (source: Source, argument: Argument) => Result | undefined;

class InputOperation extends Operation {
  readonly take: Take<never, never, unknown>;
  readonly argument: unknown;

  constructor(
    lease: Lease,
    signal: AbortSignal | undefined,
    take: Take<never, never, unknown>,
    argument: unknown,
  ) {
    super(lease, signal);
    this.take = take;
    this.argument = argument;
  }
}

interface Pausable {
  pause?(): void;
  resume?(): void;
  pull?(): void;
  [HOLD]?(on: boolean): void;
}

/**
 * What has arrived on a socket, and the calls that wait for it. Nothing leaves the queue until a call
 * can finish with it, which is why cancelling loses nothing.
 */
export abstract class Input<Source extends Pausable = Pausable> extends OperationQueue<InputOperation> {
  /** Whether a call has failed with `failure`. */
  failureReported = false;
  protected readonly engine: Source;
  /** Why nothing more will come. A call that would have to wait fails with it. */
  protected failure: Error | undefined = undefined;
  /** Whether the engine leaves everything in the kernel, until the program first asks for input. */
  held = false;
  #asked = false;
  #paused = false;

  constructor(engine: Source) {
    super();
    this.engine = engine;
  }

  /** Whether enough has been read ahead. */
  protected abstract get full(): boolean;

  /** Makes the engine leave input in the kernel. Does nothing if the program has already asked for input. */
  hold(): void {
    if (this.#asked || this.engine[HOLD] === undefined) return;
    this.held = true;
    this.engine[HOLD](true);
  }

  /** Holds input again although the program has asked before, unless a call is waiting. */
  holdAgain(): void {
    this.#asked = this.first !== undefined;
    this.hold();
  }

  /** Records that the program wants input, which ends a `hold`. */
  ask(): void {
    this.#asked = true;
    if (!this.held) return;
    this.held = false;
    this.engine[HOLD]?.(false);
  }

  /** Finishes a call at once if `take` has a result, and queues it otherwise. */
  request<Argument, Result>(
    lease: Lease,
    signal: AbortSignal | undefined,
    take: Take<this, Argument, Result>,
    argument: Argument,
  ): Promise<Result> {
    if (!this.#asked) this.ask();
    return this.requestWithoutAsking(lease, signal, take, argument);
  }

  /** Like `request`, but does not end a `hold`. `peek` uses it to leave the input in the kernel. */
  requestWithoutAsking<Argument, Result>(
    lease: Lease,
    signal: AbortSignal | undefined,
    take: Take<this, Argument, Result>,
    argument: Argument,
  ): Promise<Result> {
    const yielding = mustYield();
    if (!yielding) {
      const result = this.takeNow(take, argument);
      if (result !== undefined) {
        spend(READ_COST);
        return Promise.resolve(result);
      }
    }
    const operation = new InputOperation(lease, signal, take, argument);
    this.enqueue(operation);
    if (yielding) this.serve();
    else this.pauseOrResume();
    if (this.first === operation && !yielding) this.engine.pull?.();
    return operation.promise as Promise<Result>;
  }

  /** Takes without waiting, but never ahead of a call that waits. */
  takeNow<Argument, Result>(take: Take<this, Argument, Result>, argument: Argument): Result | undefined {
    if (this.first !== undefined) return undefined;
    const result = take(this, argument);
    if (result === undefined && this.failure !== undefined) throw this.#report();
    if (result !== undefined && this.#paused) this.pauseOrResume();
    return result;
  }

  override rejectAll(reason: () => unknown, lease?: Lease): void {
    super.rejectAll(reason, lease);
    if (lease !== undefined) this.serve();
  }

  protected serve(): void {
    this.finishReady();
    this.pauseOrResume();
  }

  protected finishReady(): void {
    for (let operation = this.first; operation !== undefined; operation = this.first) {
      // Several calls can share a signal, so this one may be aborted although its `abort` has not run yet.
      if (operation.signal?.aborted) {
        this.reject(operation, operation.signal.reason);
        continue;
      }
      try {
        const result = operation.take(this as never, operation.argument as never);
        if (result !== undefined) this.resolve(operation, result);
        else if (this.failure !== undefined) this.reject(operation, this.#report());
        else return;
      } catch (error) {
        this.reject(operation, error);
      }
      spend(READ_COST);
    }
  }

  #report(): Error | undefined {
    this.failureReported = true;
    return this.failure;
  }

  /** Pauses the engine while the queue is full and no call is waiting, and resumes it otherwise. */
  protected pauseOrResume(): void {
    const pause = this.first === undefined && this.full;
    if (pause === this.#paused) return;
    this.#paused = pause;
    if (pause) this.engine.pause?.();
    else this.engine.resume?.();
  }
}
