import { checkFunction, checkNanoseconds } from '../common/arguments.js';
import { Deadlines } from './deadlines.js';
import { dispatcher } from './dispatcher.js';
import { type EventOptions, SchedulerEvent } from './event.js';

/** Fires once, and never before its deadline. Without a deadline it starts disabled. */
export class TimerEvent extends SchedulerEvent {
  #deadlineNs: bigint | undefined;

  constructor(name: string, action: () => unknown, deadlineNs?: bigint, options: EventOptions = {}) {
    super(name, 'timer', action);
    this.#deadlineNs = deadlineNs === undefined ? undefined : this.#checked(deadlineNs);
    this.begin(options, deadlineNs !== undefined);
  }

  /** The time that it was last set to. */
  get deadlineNs(): bigint | undefined {
    return this.#deadlineNs;
  }

  /** Moves the deadline, and enables the timer. */
  timeout(deadlineNs: bigint): void {
    this.#deadlineNs = this.#checked(deadlineNs);
    if (this.enabled) dispatcher.setDeadline(this.task, deadlineNs);
    else this.enable();
  }

  /** @internal */
  protected override claim(): void {
    if (this.#deadlineNs === undefined) throw this.error('has no deadline');
    dispatcher.setDeadline(this.task, this.#deadlineNs);
  }

  /** @internal */
  protected fire(): void {
    this.disable();
    this.act();
  }

  #checked(deadlineNs: bigint): bigint {
    if (typeof deadlineNs !== 'bigint')
      throw this.wrongArgument('deadlineNs', 'a bigint of nanoseconds', deadlineNs);
    return deadlineNs;
  }
}

/** The timer of a proxy, whose deadlines must not come back after `scheduler.restart()`. */
class ProxyTimer extends TimerEvent {
  readonly #clear: () => void;

  constructor(name: string, action: () => unknown, clear: () => void) {
    super(name, action);
    this.#clear = clear;
  }

  protected override unregister(): void {
    this.#clear();
  }
}

/** Any number of deadlines, each with an id, on one timer. */
export class TimerEventProxy<Id> implements Disposable {
  readonly #deadlines = new Deadlines<Id>();
  readonly #actions = new Map<Id, (timeNs: bigint, id: Id) => unknown>();
  readonly #timer: TimerEvent;

  constructor(name = 'timer proxy') {
    this.#timer = new ProxyTimer(
      name,
      () => this.#fire(),
      () => this.clear(),
    );
  }

  get size(): number {
    return this.#deadlines.size;
  }

  /** An id that is already there moves. The action gets the event time and the id. */
  add(deadlineNs: bigint, id: Id, action: (timeNs: bigint, id: Id) => unknown): void {
    checkNanoseconds('deadlineNs', deadlineNs);
    checkFunction('action', action);
    this.#deadlines.set(id, deadlineNs);
    this.#actions.set(id, action);
    this.#arm();
  }

  /** Gives whether the id was there. */
  remove(id: Id): boolean {
    this.#actions.delete(id);
    const found = this.#deadlines.delete(id);
    this.#arm();
    return found;
  }

  /** The deadline of an id. */
  timeout(id: Id): bigint | undefined {
    return this.#deadlines.deadlineOf(id);
  }

  /** Earliest first. */
  list(): { readonly id: Id; readonly deadlineNs: bigint }[] {
    return this.#deadlines.sorted().map(({ item, deadlineNs }) => ({ id: item, deadlineNs }));
  }

  clear(): void {
    this.#deadlines.clear();
    this.#actions.clear();
    this.#arm();
  }

  [Symbol.dispose](): void {
    this.clear();
    this.#timer[Symbol.dispose]();
  }

  #arm(): void {
    const { first } = this.#deadlines;
    if (first === undefined) this.#timer.disable();
    else this.#timer.timeout(first.deadlineNs);
  }

  #fire(): unknown {
    const time = dispatcher.eventTime;
    const results: unknown[] = [];
    // Firing has disabled the timer, and the deadlines may all be later by now.
    this.#arm();
    // Bounded, so that an action that adds a deadline in the past does not hold the loop.
    for (let left = this.size; left > 0 && dispatcher.going; left--) {
      const { first } = this.#deadlines;
      if (first === undefined || first.deadlineNs > time) break;
      const action = this.#actions.get(first.item);
      this.remove(first.item);
      results.push(action?.(time, first.item));
    }
    return Promise.all(results);
  }
}
