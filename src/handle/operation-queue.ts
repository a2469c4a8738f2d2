import { unwatch, watch } from '../common/signal.js';
import { afterYield, mustYield } from './fairness.js';
import type { Lease } from './lease.js';
import type { Operation } from './operation.js';

/** Pending operations in call order. A linked list, so that cancelling one takes constant time. */
export abstract class OperationQueue<Op extends Operation> {
  pending = 0;
  /** The socket's idle timer, which is told of each call that has to wait. */
  idle: { waiting(): void } | undefined = undefined;
  protected first: Op | undefined = undefined;
  #last: Op | undefined = undefined;

  /** Finishes as many operations as can be finished now. */
  protected abstract serve(): void;

  /** The operation's signal has aborted. */
  cancel(operation: Op): void {
    this.reject(operation, operation.signal?.reason);
    this.serve();
  }

  /** Rejects every operation, or those of one handle, or the `chosen` among them. */
  rejectAll(reason: () => unknown, lease?: Lease, chosen?: (operation: Op) => boolean): void {
    let operation = this.first;
    while (operation !== undefined) {
      const { next } = operation;
      const ofHandle = lease === undefined || operation.lease === lease;
      if (ofHandle && (chosen?.(operation) ?? true)) this.reject(operation, reason());
      operation = next;
    }
  }

  protected enqueue(operation: Op): void {
    operation.queue = this;
    operation.previous = this.#last;
    if (this.#last === undefined) this.first = operation;
    else this.#last.next = operation;
    this.#last = operation;
    this.pending++;
    operation.lease.beginOperation();
    this.idle?.waiting();
    if (operation.signal !== undefined) watch(operation.signal, operation);
  }

  protected resolve(operation: Op, value?: unknown): void {
    if (this.#remove(operation)) deliver(operation.resolve, value);
  }

  protected reject(operation: Op, reason: unknown): void {
    if (this.#remove(operation)) deliver(operation.reject, reason);
  }

  #remove(operation: Op): boolean {
    if (operation.queue === undefined) return false;
    const { previous, next } = operation;
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    operation.queue = operation.previous = operation.next = undefined;
    this.pending--;
    operation.lease.endOperation();
    if (operation.signal !== undefined) unwatch(operation.signal, operation);
    return true;
  }
}

/** Settles a promise now, or in the next turn of the event loop if the fairness budget is spent. */
function deliver(settle: (outcome: unknown) => void, outcome: unknown): void {
  if (mustYield()) afterYield(() => settle(outcome));
  else settle(outcome);
}
