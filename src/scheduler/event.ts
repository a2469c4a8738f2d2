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
  /** `true` by default. */
  readonly enabled?: boolean | undefined;
}

/** What all events have. Making one registers it with the scheduler, and disposing it takes it out for good. */
export abstract class SchedulerEvent<Arguments extends unknown[] = []> implements Disposable {
  readonly name: string;
  /** What runs when the event fires. If it returns a promise that rejects, so does `process()`. */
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

  get enabled(): boolean {
    return dispatcher.tasks.has(this.task);
  }

  enable(): void {
    if (this.enabled) return;
    if (this.#disposed) throw this.error('has been disposed');
    this.claim();
    dispatcher.add(this.task);
  }

  /** From now on the action does not run, even if it is already due. */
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
  /** Takes what only one enabled event may have. @internal */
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
