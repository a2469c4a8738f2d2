import { checkArray, checkChoice, checkInteger, checkNanoseconds } from '../common/arguments.js';
import type { ClientSocketHandle, ServerSocketHandle } from '../index.js';
import {
  FdEvent,
  IdleEvent as IdleSchedulerEvent,
  type ReadyKind,
  scheduler,
  TimerEvent,
  type WatchKindOf,
} from '../scheduler/index.js';
import { CORE } from './core-key.js';
import { EventDriver } from './event-driver.js';

/**
 * The base of the events that drive a pipeline. An event fires while it is registered with a module, is
 * enabled, and has no throttled route.
 *
 * For an event of your own, create a scheduler event such as a `TimerEvent` in `start`, call `emit` from its
 * action, and disable it in `stop`.
 */
export abstract class ModuleEvent<Details> {
  /** @internal */
  readonly [CORE] = new EventDriver<Details>(
    (name) => this.start(name),
    () => this.stop(),
  );

  /** Starts the scheduler event whose action calls `emit`. `name` is the module's name. */
  protected abstract start(name: string): void;
  /** Stops that scheduler event. `start` may follow again. */
  protected abstract stop(): void;

  /** Whether it can fire now. Setting it to `true` has no effect until its routes are unthrottled. */
  get enabled(): boolean {
    return this[CORE].started;
  }

  set enabled(on: boolean) {
    this[CORE].want(on);
  }

  /** Calls the module's handler, unless the event is disabled. Call it from a scheduler event's action. */
  protected emit(details: Details): void {
    this[CORE].emit(details);
  }
}

/** One tick of an `IntervalTimer`, in the scheduler's nanoseconds. */
export interface Tick {
  /** When the tick was due. */
  readonly expectedNs: bigint;
  /** When the tick's interval began. */
  readonly intervalStartNs: bigint;
  /** The tick's position in its interval, counted from 0. */
  readonly number: number;
}

/**
 * An event that fires `count` times in each interval of `intervalNs` nanoseconds, evenly and without drift.
 * Enabling it, or calling `run()`, starts a new interval.
 */
export class IntervalTimer extends ModuleEvent<Tick> {
  readonly #intervalNs: bigint;
  readonly #count: number;
  #timer: TimerEvent | undefined = undefined;

  constructor(intervalNs: bigint, count = 1) {
    super();
    this.#intervalNs = checkNanoseconds('intervalNs', intervalNs, 1n);
    this.#count = checkInteger('count', count, 1);
    // Without a restart, the time between construction and `run()` would produce a burst of overdue ticks.
    this[CORE].rewinds = true;
  }

  protected start(name: string): void {
    const tickAt = (intervalStartNs: bigint, number: number): Tick => {
      if (number === this.#count) return tickAt(intervalStartNs + this.#intervalNs, 0);
      return {
        expectedNs: intervalStartNs + (this.#intervalNs * BigInt(number + 1)) / BigInt(this.#count),
        intervalStartNs,
        number,
      };
    };
    // Outside a callback the event time can be long past, and the timer would race to catch up.
    let next = tickAt(scheduler.liveTimeNs(), 0);
    const fire = (): void => {
      const tick = next;
      next = tickAt(tick.intervalStartNs, tick.number + 1);
      timer.timeout(next.expectedNs);
      this.emit(tick);
    };
    const timer = new TimerEvent(name, fire, next.expectedNs);
    this.#timer = timer;
  }

  protected stop(): void {
    this.#timer?.disable();
  }
}

const READY_KINDS: readonly ReadyKind[] = ['read', 'write', 'hangup', 'error'];

/** What an `IOEvent` passes to its handler. */
export interface Readiness {
  /** The conditions that the handle is in. */
  readonly ready: readonly ReadyKind[];
}

/**
 * An event that fires while a handle is ready, or while a server has a client waiting. A hangup or an error
 * fails the module unless it is among `kinds`. The event is disabled once the handle has closed.
 */
export class IOEvent<
  Handle extends ClientSocketHandle | ServerSocketHandle = ClientSocketHandle,
> extends ModuleEvent<Readiness> {
  readonly #handle: Handle;
  readonly #kinds: readonly ReadyKind[];
  #event: FdEvent<Handle> | undefined = undefined;

  constructor(handle: Handle, kinds: readonly (WatchKindOf<Handle> | 'hangup' | 'error')[]) {
    super();
    this.#handle = handle;
    this.#kinds = checkArray('kinds', kinds).map((kind) => checkChoice('kinds', kind, READY_KINDS));
  }

  protected start(name: string): void {
    const watched = this.#kinds.filter(
      (kind) => kind === 'read' || kind === 'write',
    ) as WatchKindOf<Handle>[];
    this.#event ??= new FdEvent(name, this.#handle, watched, (ready) => this.#fire(ready));
    this.#event.enable();
  }

  protected stop(): void {
    this.#event?.disable();
  }

  #fire(ready: readonly ReadyKind[]): void {
    const unwanted = ready.find((kind) => !this.#kinds.includes(kind));
    const failure =
      unwanted && new Error(unwanted === 'hangup' ? 'its socket has hung up' : 'its socket has an error');
    try {
      this[CORE].emit({ ready }, failure);
    } finally {
      if (this.#handle.closed) this.enabled = false;
    }
  }
}

/** An event that fires in every round of the scheduler. */
export class IdleEvent extends ModuleEvent<undefined> {
  #event: IdleSchedulerEvent | undefined = undefined;

  protected start(name: string): void {
    this.#event ??= new IdleSchedulerEvent(name, () => this.emit(undefined));
    this.#event.enable();
  }

  protected stop(): void {
    this.#event?.disable();
  }
}
