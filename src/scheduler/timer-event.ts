import { checkFunction, checkNanoseconds } from '../common/arguments.js';
import { Deadlines } from './deadlines.js';
import { dispatcher } from './dispatcher.js';
import { type EventOptions, SchedulerEvent } from './event.js';

/**
 * An event that fires once, and never before its deadline. The deadline is an absolute time, such as
 * `scheduler.now() + delayNs`. Without one, the timer starts disabled.
 */
export class TimerEvent extends SchedulerEvent {
  #deadlineNs: bigint | undefined;

  constructor(name: string, action: () => unknown, deadlineNs?: bigint, options: EventOptions = {}) {
    super(name, 'timer', action);
    this.#deadlineNs = deadlineNs === undefined ? undefined : this.#checked(deadlineNs);
    this.begin(options, deadlineNs !== undefined);
  }

  /** The deadline that was last set, even if it has passed. */
  get deadlineNs(): bigint | undefined {
    return this.#deadlineNs;
  }

  /** Sets a new deadline and enables the timer, even if it has already fired. */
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

/**
 * The timer of a proxy. `scheduler.restart()` clears all its deadlines, or the next `add` would revive them.
 */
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

/** Keeps any number of deadlines on one timer. Each has an id of your choice, and its own action. */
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

  /** How many deadlines are pending. */
  get size(): number {
    return this.#deadlines.size;
  }

  /** Adds a deadline, or replaces the one with the same id. The action gets the event time and the id. */
  add(deadlineNs: bigint, id: Id, action: (timeNs: bigint, id: Id) => unknown): void {
    checkNanoseconds('deadlineNs', deadlineNs);
    checkFunction('action', action);
    this.#deadlines.set(id, deadlineNs);
    this.#actions.set(id, action);
    this.#arm();
  }

  /** Removes a deadline, and returns whether it was pending. */
  remove(id: Id): boolean {
    this.#actions.delete(id);
    const found = this.#deadlines.delete(id);
    this.#arm();
    return found;
  }

  /** Returns the deadline of an id, or `undefined` if it has none. */
  timeout(id: Id): bigint | undefined {
    return this.#deadlines.deadlineOf(id);
  }

  /** Lists the pending deadlines, earliest first. */
  list(): { readonly id: Id; readonly deadlineNs: bigint }[] {
    return this.#deadlines.sorted().map(({ item, deadlineNs }) => ({ id: item, deadlineNs }));
  }

  /** Removes all deadlines. */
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
    // The loop is bounded, so that an action which keeps adding past deadlines cannot block the event loop.
    for (let left = this.size; left > 0 && dispatcher.mayContinue; left--) {
      const { first } = this.#deadlines;
      if (first === undefined || first.deadlineNs > time) break;
      const action = this.#actions.get(first.item);
      this.remove(first.item);
      results.push(action?.(time, first.item));
    }
    return Promise.all(results);
  }
}
