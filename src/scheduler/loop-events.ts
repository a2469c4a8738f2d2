import { dispatcher } from './dispatcher.js';
import { type EventOptions, SchedulerEvent } from './event.js';

/** Fires in every round, with Node's own I/O in between. */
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

/** Runs before or after the callbacks of every round, but causes none. */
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
