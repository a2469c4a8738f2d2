import type { Lease } from './lease.js';

/** A call that has to wait its turn. */
export class Operation {
  readonly promise: Promise<unknown>;
  resolve!: (value: unknown) => void;
  reject!: (reason: unknown) => void;
  previous: this | undefined = undefined;
  next: this | undefined = undefined;
  /** The queue that holds it, until it is settled. */
  queue: { cancel(operation: Operation): void } | undefined = undefined;
  readonly lease: Lease;
  readonly signal: AbortSignal | undefined;

  constructor(lease: Lease, signal: AbortSignal | undefined) {
    this.lease = lease;
    this.signal = signal;
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  abort(): void {
    this.queue?.cancel(this);
  }
}
