import { checkBoolean, checkFunction, checkNanoseconds, outOfRange, wrongType } from '../common/arguments.js';
import { invalidState } from '../common/invalid-state.js';
import { onlySignalOf, type WaitOptions } from '../common/signal.js';
import type { Clock } from './clock.js';
import { dispatcher, type EventKind } from './dispatcher.js';

/**
 * Runs the events of a thread in rounds, each of which is one batch of due callbacks. Times are monotonic
 * nanoseconds. The methods do not use `this`, so they can be passed as callbacks.
 */
export interface Scheduler {
  /**
   * Runs callbacks until `terminate()` is called, or until no fd, timer or idle event is enabled. It rejects
   * if a callback throws or rejects. Aborting the signal stops it as `terminate()` does, but rejects it with
   * the signal's reason. It can be called again afterwards.
   */
  process(options?: WaitOptions): Promise<void>;
  /** Whether the promise of `process()` is pending. */
  running(): boolean;
  /**
   * Lets the current callback finish, and starts no other. Events stay enabled and due ones stay due, but
   * they no longer keep Node alive.
   */
  terminate(): void;
  /**
   * Ends the round after the current callback. What was still due runs in the next round, after the `pre`
   * hooks. Those hooks can restart a round only once, and a `post` hook can only end it.
   */
  yield(): void;
  /** Whether no event at all is enabled. */
  empty(): boolean;
  /** Disables every event. */
  restart(): void;
  /** Lists the enabled events. */
  events(): { readonly name: string; readonly kind: EventKind }[];

  /** When the latest callback started. */
  eventTime(): bigint;
  /** `eventTime()` in whole milliseconds, as a number. */
  eventTimestamp(): number;
  /** Returns `eventTime()` while the scheduler is running, and otherwise the clock's time. */
  now(): bigint;
  /** The clock's time, whether or not the scheduler is running. */
  liveTimeNs(): bigint;
  /** Returns the time that has passed since `timeNs`, which is `now() - timeNs`. */
  nowDiff(timeNs: bigint): bigint;
  /** Takes the time from `clock`, such as a `ManualClock`, until the result is disposed. */
  useClock(clock: Clock): Disposable;

  /**
   * Makes timers precise by polling through the last millisecond or two before each deadline, which costs
   * CPU. Throws inside a callback.
   */
  hiresTimers(): void;
  /** Gives timers the precision of `setTimeout`, which is the default. Throws inside a callback. */
  loresTimers(): void;
  /** Whether `hiresTimers()` is in effect. */
  usingHiresTimers(): boolean;
  /** Whether precise timers are free of extra CPU cost. It is always `false`, because they poll. */
  haveScalableHiresTimers(): boolean;

  /** How many milliseconds a callback may take before the watchdog reports it. 1,000 by default; 0 is off. */
  watchdogTimeout: number;
  /** Whether a callback that exceeds `watchdogTimeout` aborts the process. The default is `false`. */
  watchdogAbort: boolean;
  /** Returns how many callbacks have exceeded `watchdogTimeout`, and resets that count. */
  watchdogEvents(): number;
  /**
   * Sets a function to call in place of the watchdog's warning on stderr. `undefined` restores the warning.
   */
  watchdogCallback(callback: ((name: string, elapsedMs: number) => void) | undefined): void;
}

function setHires(on: boolean): void {
  if (dispatcher.inCallback)
    throw invalidState('The precision of timers cannot be changed inside a callback');
  dispatcher.systemClock.hires = on;
  dispatcher.setAlarm(true);
}

function setClock(clock: Clock): void {
  dispatcher.eventTime = checkNanoseconds('clock.now()', clock.now());
  dispatcher.clock = clock;
  dispatcher.setAlarm(true);
}

/** The scheduler of this thread. */
export const scheduler: Scheduler = {
  process(options = {}) {
    try {
      return dispatcher.process(onlySignalOf(options, 'a run'));
    } catch (error) {
      return Promise.reject(error);
    }
  },
  running: () => dispatcher.running || dispatcher.inCallback,
  terminate: () => dispatcher.stop(),
  yield() {
    dispatcher.yielding = true;
  },
  empty: () => dispatcher.tasks.size === 0,
  restart() {
    for (const task of [...dispatcher.tasks]) task.disable();
  },
  events: () => [...dispatcher.tasks].map(({ name, kind }) => ({ name, kind })),

  eventTime: () => dispatcher.eventTime,
  eventTimestamp: () => Number(dispatcher.eventTime / 1_000_000n),
  now: () => (scheduler.running() ? dispatcher.eventTime : dispatcher.clock.now()),
  liveTimeNs: () => dispatcher.clock.now(),
  nowDiff: (timeNs) => scheduler.now() - checkNanoseconds('timeNs', timeNs),
  useClock(clock) {
    if (typeof clock?.now !== 'function' || typeof clock.wakeAt !== 'function')
      throw wrongType('clock', 'a Clock', clock);
    const previous = dispatcher.clock;
    setClock(clock);
    return { [Symbol.dispose]: () => setClock(previous) };
  },

  hiresTimers: () => setHires(true),
  loresTimers: () => setHires(false),
  usingHiresTimers: () => dispatcher.systemClock.hires,
  haveScalableHiresTimers: () => false,

  get watchdogTimeout() {
    return dispatcher.watchdog.timeoutMs;
  },
  set watchdogTimeout(timeoutMs) {
    if (typeof timeoutMs !== 'number') throw wrongType('watchdogTimeout', 'a number', timeoutMs);
    if (!(timeoutMs >= 0)) throw outOfRange('watchdogTimeout', 'at least 0 milliseconds', timeoutMs);
    dispatcher.watchdog.timeoutMs = timeoutMs;
  },
  get watchdogAbort() {
    return dispatcher.watchdog.abort;
  },
  set watchdogAbort(on) {
    dispatcher.watchdog.abort = checkBoolean('watchdogAbort', on);
  },
  watchdogEvents() {
    const { overruns } = dispatcher.watchdog;
    dispatcher.watchdog.overruns = 0;
    return overruns;
  },
  watchdogCallback(callback) {
    if (callback !== undefined) checkFunction('callback', callback);
    dispatcher.watchdog.callback = callback;
  },
};
