import type { Lease } from './lease.js';
import { Operation } from './operation.js';
import { OperationQueue } from './operation-queue.js';

/** The calls of `waitClosed` that wait. */
export class ClosedWaits extends OperationQueue<Operation> {
  #outcome: { readonly error: Error | undefined } | undefined = undefined;

  wait(lease: Lease, signal: AbortSignal | undefined): Promise<Error | undefined> {
    const operation = new Operation(lease, signal);
    this.enqueue(operation);
    this.serve();
    return operation.promise as Promise<Error | undefined>;
  }

  finish(error: Error | undefined): void {
    this.#outcome ??= { error };
    this.serve();
  }

  protected serve(): void {
    while (this.#outcome !== undefined && this.first !== undefined)
      this.resolve(this.first, this.#outcome.error);
  }
}
