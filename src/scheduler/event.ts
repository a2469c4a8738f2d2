import {
  checkBoolean,
  checkOptions,
  checkString,
  refuseUnknownOptions,
  wrongType,
} from '../common/arguments.js';
import { invalidState } from '../common/invalid-state.js';
import { quote } from '../common/text.js';
import { dispatcher, type EventKind, type Task } from './dispatcher.js';

/** The options of every event. */
export interface EventOptions {
  /** Whether the event starts enabled. The default is `true`. */
  readonly enabled?: boolean | undefined;
}

/**
 * The base of the scheduler's events. Creating an event enables it, and disposing of it disables it for good.
 */
export abstract class SchedulerEvent<Arguments extends unknown[] = []> implements Disposable {
  /** The name that `scheduler.events()`, errors and the watchdog show. */
  readonly name: string;
  /**
   * The callback, which can be replaced. If it throws, or returns a promise that rejects, `process()`
   * rejects.
   */
  action: (...args: Arguments) => unknown;
  /** @internal */
  protected readonly task: Task;
  #disposed = false;

  /** @internal */
  constructor(name: string, kind: EventKind, action: (...args: Arguments) => unknown) {
    this.name = checkString('name', name);
    if (typeof action !== 'function') throw this.wrongArgument('action', 'a function', action);
    this.action = action;
    this.task = {
      name,
      kind,
      fire: () => this.fire(),
      watch: (on) => this.watch(on),
      disable: () => this.unregister(),
    };
  }

  /** Whether the event can fire. */
  get enabled(): boolean {
    return dispatcher.tasks.has(this.task);
  }

  /**
   * Lets the event fire. Throws if it has been disposed, if another enabled event has its signal or watches
   * its handle for the same kind, or if it is a timer without a deadline.
   */
  enable(): void {
    if (this.enabled) return;
    if (this.#disposed) throw this.error('has been disposed');
    this.claim();
    dispatcher.add(this.task);
  }

  /** Stops the event. Its action does not run, even if it is already due. */
  disable(): void {
    if (!this.enabled) return;
    dispatcher.remove(this.task);
    this.unclaim();
  }

  [Symbol.dispose](): void {
    this.disable();
    this.#disposed = true;
  }

  /** @internal */
  protected abstract fire(): void;
  /** @internal */
  protected watch(_on: boolean): void {}
  /** Reserves what only one enabled event may have, such as a signal. Throws if it is taken. @internal */
  protected claim(): void {}
  /** @internal */
  protected unclaim(): void {}
  /** What `scheduler.restart()` does to it. @internal */
  protected unregister(): void {
    this.disable();
  }

  /** @internal */
  protected act(...args: Arguments): void {
    const result = this.action(...args);
    if (!(result instanceof Promise)) return;
    result.catch((error: unknown) => {
      if (!dispatcher.running) throw error;
      dispatcher.stop({ error });
    });
  }

  /** The last step of a constructor. @internal */
  protected begin(options: EventOptions, canFire = true): void {
    checkOptions(options);
    const { enabled = true, ...rest } = options;
    refuseUnknownOptions(rest, `the event ${quote(this.name)}`);
    if (checkBoolean('enabled', enabled) && canFire) this.enable();
  }

  /** @internal */
  protected wrongArgument(name: string, expected: string, value: unknown): TypeError {
    return wrongType(name, `${expected} in the event ${quote(this.name)}`, value);
  }

  /** @internal */
  protected error(problem: string): Error {
    return invalidState(`The event ${quote(this.name)} ${problem}`);
  }
}
