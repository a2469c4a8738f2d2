import type { Lease } from './lease.js';
import { Operation } from './operation.js';
import { OperationQueue } from './operation-queue.js';

/** One `bind`, `connect` or `listen`. */
export class SetupStep extends Operation {
  started = false;
  /** Set by `run` while there is something to undo if the step is cancelled. */
  undo: (() => void) | undefined = undefined;
  readonly run: (step: SetupStep) => Promise<void>;

  constructor(lease: Lease, signal: AbortSignal | undefined, run: (step: SetupStep) => Promise<void>) {
    super(lease, signal);
    this.run = run;
  }

  /** Whether the call has been rejected, so that `run` should stop. */
  get abandoned(): boolean {
    return this.queue === undefined;
  }
}

/** Runs the steps that set a socket up one after the other, in call order. */
export class SetupQueue extends OperationQueue<SetupStep> {
  submit(step: SetupStep): Promise<void> {
    this.enqueue(step);
    this.serve();
    return step.promise as Promise<void>;
  }

  override cancel(step: SetupStep): void {
    this.reject(step, step.signal?.reason);
    step.undo?.();
    this.serve();
  }

  abandonAll(reason: unknown): void {
    const running = this.first;
    this.rejectAll(() => reason);
    running?.undo?.();
  }

  protected serve(): void {
    const step = this.first;
    if (step === undefined || step.started) return;
    step.started = true;
    step.run(step).then(
      () => {
        this.resolve(step);
        this.serve();
      },
      (error: unknown) => {
        this.reject(step, error);
        this.serve();
      },
    );
  }
}
