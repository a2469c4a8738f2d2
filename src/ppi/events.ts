import type { ClientSocketHandle } from '../index.js';
import {
  FdEvent,
  IdleEvent as IdleSchedulerEvent,
  type ReadyKind,
  scheduler,
  TimerEvent,
  type WatchKindOf,
} from '../scheduler/index.js';
import type { Module } from './module.js';
import { blame } from './module-error.js';
import { hasChanges, initialiseChanged } from './network.js';
import type { ForwardingRoute } from './route.js';

/** What drives a network. It runs while it is registered and enabled, and none of its routes is throttled. */
export abstract class ModuleEvent<Details> {
  /** @internal */
  leaders: readonly ForwardingRoute[] = [];
  #owner: { readonly module: Module; handler(details: Details): void } | undefined = undefined;
  #wanted = true;
  #started = false;

  /** Starts the scheduler event behind this one, which calls `emit`. */
  protected abstract start(name: string): void;
  /** Stops that scheduler event. `start` may follow again. */
  protected abstract stop(): void;

  /** Whether it can fire now. Setting it to `true` has no effect until its routes are unthrottled. */
  get enabled(): boolean {
    return this.#started;
  }

  set enabled(on: boolean) {
    this.#wanted = on;
    this.refresh();
  }

  /** @internal */
  attach(module: Module, handler: (details: Details) => void): void {
    if (this.#owner !== undefined)
      throw new Error(`This event already belongs to ${this.#owner.module.name}`);
    this.#owner = { module, handler };
    this.refresh();
  }

  /** @internal */
  detach(): void {
    this.#owner = undefined;
    this.refresh();
  }

  /** @internal */
  refresh(): void {
    const owner = this.#owner;
    const on = owner !== undefined && this.#wanted && !this.leaders.some((route) => route.throttling);
    if (on === this.#started) return;
    if (on) this.start(owner.module.name);
    else this.stop();
    this.#started = on;
  }

  /** Called as a run begins. @internal */
  rewind(): void {}

  /**
   * Calls the module's handler, unless the event is disabled. Call it from a scheduler event's action.
   * A function is called for the details, and what it throws counts as that module's failure.
   */
  protected emit(details: Details | (() => Details)): void {
    if (hasChanges()) initialiseChanged();
    const owner = this.#owner;
    if (owner === undefined || !this.#started) return;
    try {
      owner.handler(typeof details === 'function' ? (details as () => Details)() : details);
    } catch (error) {
      throw blame(owner.module, error);
    }
    if (hasChanges()) initialiseChanged();
  }
}

/** One tick of an `IntervalTimer`, in the scheduler's nanoseconds. */
export interface Tick {
  /** When it was due. */
  readonly expected: bigint;
  readonly intervalStart: bigint;
  /** Its place in the interval, from 0. */
  readonly number: number;
}

/** Fires `count` times in each interval, evenly and without drift. Enabling it starts a new interval. */
export class IntervalTimer extends ModuleEvent<Tick> {
  readonly #intervalNs: bigint;
  readonly #count: number;
  #timer: TimerEvent | undefined = undefined;

  constructor(intervalNs: bigint, count = 1) {
    super();
    if (typeof intervalNs !== 'bigint' || intervalNs <= 0n)
      throw new RangeError('The interval must be a positive bigint of nanoseconds');
    if (!Number.isSafeInteger(count) || count < 1)
      throw new RangeError('The count must be a positive integer');
    this.#intervalNs = intervalNs;
    this.#count = count;
  }

  protected start(name: string): void {
    const tickAt = (intervalStart: bigint, number: number): Tick => {
      if (number === this.#count) return tickAt(intervalStart + this.#intervalNs, 0);
      return {
        expected: intervalStart + (this.#intervalNs * BigInt(number + 1)) / BigInt(this.#count),
        intervalStart,
        number,
      };
    };
    // Outside a callback the event time can be long past, and the timer would race to catch up.
    let next = tickAt(scheduler.liveTimeNs(), 0);
    const fire = (): void => {
      const tick = next;
      next = tickAt(tick.intervalStart, tick.number + 1);
      timer.timeout(next.expected);
      this.emit(tick);
    };
    const timer = new TimerEvent(name, fire, next.expected);
    this.#timer = timer;
  }

  protected stop(): void {
    this.#timer?.disable();
  }

  /** The time before a run is not owed to anyone as a burst of ticks. @internal */
  override rewind(): void {
    if (!this.enabled) return;
    this.enabled = false;
    this.enabled = true;
  }
}

/** Fires while a handle is ready. A hangup or an error throws, unless it is among the kinds. */
export class IOEvent<Handle extends ClientSocketHandle = ClientSocketHandle> extends ModuleEvent<{
  readonly ready: readonly ReadyKind[];
}> {
  readonly #handle: Handle;
  readonly #kinds: readonly ReadyKind[];
  #event: FdEvent<Handle> | undefined = undefined;

  constructor(handle: Handle, kinds: readonly (WatchKindOf<Handle> | 'hangup' | 'error')[]) {
    super();
    this.#handle = handle;
    this.#kinds = kinds;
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
    try {
      this.emit(() => {
        const unwanted = ready.find((kind) => !this.#kinds.includes(kind));
        if (unwanted !== undefined)
          throw new Error(unwanted === 'hangup' ? 'its socket has hung up' : 'its socket has an error');
        return { ready };
      });
    } finally {
      if (this.#handle.closed) this.enabled = false;
    }
  }
}

/** Fires in every round of the scheduler. */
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
