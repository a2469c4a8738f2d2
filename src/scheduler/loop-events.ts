import { dispatcher } from './dispatcher.js';
import { type EventOptions, SchedulerEvent } from './event.js';

/** An event that fires in every round of the scheduler. Node still handles its own I/O between rounds. */
export class IdleEvent extends SchedulerEvent {
  constructor(name: string, action: () => unknown, options: EventOptions = {}) {
    super(name, 'idle', action);
    this.begin(options);
  }

  /** @internal */
  protected fire(): void {
    dispatcher.markDue(this.task);
    this.act();
  }

  /** @internal */
  protected override watch(on: boolean): void {
    if (on) dispatcher.markDue(this.task);
  }
}

/**
 * An event that runs before (`'pre'`) or after (`'post'`) the callbacks of each round. It never causes a
 * round.
 */
export class EventHook extends SchedulerEvent {
  constructor(name: string, action: () => unknown, when: 'pre' | 'post', options: EventOptions = {}) {
    super(name, when, action);
    if (when !== 'pre' && when !== 'post') throw this.wrongArgument('when', "'pre' or 'post'", when);
    this.begin(options);
  }

  /** @internal */
  protected fire(): void {
    this.act();
  }
}
