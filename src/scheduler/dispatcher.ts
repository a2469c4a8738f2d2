import { MAX_INT32 } from '../common/arguments.js';
import { invalidState } from '../common/invalid-state.js';
import { clearTimeout, nextTurn, setInterval } from '../common/timers.js';
import { type Clock, SystemClock } from './clock.js';
import { Deadlines } from './deadlines.js';
import { Watchdog } from './watchdog.js';

/** The kinds of event. `pre` and `post` are the two kinds of `EventHook`. */
export type EventKind = 'fd' | 'timer' | 'signal' | 'idle' | 'pre' | 'post';

/** An enabled event, as the dispatcher sees it. */
export interface Task {
  readonly name: string;
  readonly kind: EventKind;
  fire(): void;
  /** Starts or stops waiting for the event's cause. Nothing waits unless the scheduler runs. */
  watch(on: boolean): void;
  disable(): void;
}

/** One call of `process()`. */
interface Run {
  resolve(): void;
  reject(error: unknown): void;
  /** Stops keeping the process alive, and removes the listener from the abort signal. */
  release(): void;
}

const KEEP_RUNNING: readonly EventKind[] = ['fd', 'timer', 'idle'];

/**
 * Runs due callbacks in rounds. Each round is one callback of Node's own loop, so I/O goes on between them.
 */
class Dispatcher {
  readonly systemClock = new SystemClock();
  readonly watchdog = new Watchdog();
  readonly tasks = new Set<Task>();
  readonly timers = new Deadlines<Task>();
  clock: Clock = this.systemClock;
  eventTime = this.clock.now();
  inCallback = false;
  /** The callback that is running has asked for the round to end. */
  yielding = false;
  /** How many `BlockSignals` are blocking. */
  signalBlocks = 0;
  /**
   * The tasks that are due, oldest first. Each has the number of the round in or after which it fell due, so
   * that one which falls due during a round waits for the next.
   */
  readonly #due = new Map<Task, number>();
  #rounds = 0;
  readonly #hooks = { pre: new Set<Task>(), post: new Set<Task>() };
  /** How many enabled events are of a kind that keeps `process()` running. */
  #keepingAlive = 0;
  #run: Run | undefined = undefined;
  /** The run that the current round belongs to. */
  #serving: Run | undefined = undefined;
  /** Whether a `pre` hook or an ordinary event ended the last round with `yield()`. */
  #yielded: 'pre' | 'event' | undefined = undefined;
  #cancelRound: (() => void) | undefined = undefined;
  #alarm: { readonly deadlineNs: bigint; cancel(): void } | undefined = undefined;

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** Whether the current round may start another callback. */
  get mayContinue(): boolean {
    return this.#serving === this.#run && !this.yielding;
  }

  get #inRound(): boolean {
    return this.#serving !== undefined;
  }

  add(task: Task): void {
    this.tasks.add(task);
    if (task.kind === 'pre' || task.kind === 'post') this.#hooks[task.kind].add(task);
    if (KEEP_RUNNING.includes(task.kind)) this.#keepingAlive++;
    if (this.running) task.watch(true);
  }

  remove(task: Task): void {
    this.tasks.delete(task);
    this.#due.delete(task);
    if (this.timers.delete(task) && !this.#inRound) this.setAlarm();
    if (task.kind === 'pre' || task.kind === 'post') this.#hooks[task.kind].delete(task);
    if (KEEP_RUNNING.includes(task.kind)) this.#keepingAlive--;
    if (this.running) task.watch(false);
    if (this.#keepingAlive === 0) this.scheduleRound();
  }

  markDue(task: Task): void {
    if (!this.tasks.has(task)) return;
    if (!this.#due.has(task)) this.#due.set(task, this.#rounds);
    this.scheduleRound();
  }

  setDeadline(task: Task, deadlineNs: bigint): void {
    // A timer that is due stays due if the new deadline has passed too. Otherwise an earlier callback that
    // sets it in every round would keep it from ever firing.
    if (this.#due.has(task) && deadlineNs <= this.clock.now()) return;
    this.#due.delete(task);
    this.timers.set(task, deadlineNs);
    if (!this.#inRound) this.setAlarm();
  }

  process(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.running) throw invalidState('The scheduler is already running');
      signal?.throwIfAborted();
      const abort = (): void => this.stop({ error: signal?.reason });
      signal?.addEventListener('abort', abort);
      // This timer keeps Node alive while the promise is pending, even if the events wait on nothing that
      // does.
      const anchor = setInterval(() => {}, MAX_INT32);
      const release = (): void => {
        clearTimeout(anchor);
        signal?.removeEventListener('abort', abort);
      };
      this.#run = { resolve, reject, release };
      if (!this.inCallback) this.eventTime = this.clock.now();
      for (const task of [...this.tasks]) task.watch(true);
      this.scheduleRound();
    });
  }

  stop(failure?: { readonly error: unknown }): void {
    const run = this.#run;
    if (run === undefined) return;
    this.#run = undefined;
    this.#yielded = undefined;
    run.release();
    this.#cancelRound?.();
    this.#cancelRound = undefined;
    this.setAlarm();
    for (const task of [...this.tasks]) task.watch(false);
    if (failure !== undefined) run.reject(failure.error);
    // During a round, `#serve` settles the promise, because a callback may still throw after `terminate()`.
    else if (run !== this.#serving) run.resolve();
  }

  scheduleRound(): void {
    if (this.running && !this.#inRound) this.#cancelRound ??= nextTurn(() => this.#runRound());
  }

  /** Asks the clock for a wake-up at the earliest deadline. `renew` replaces it even if that is unchanged. */
  setAlarm(renew = false): void {
    const deadlineNs = this.running ? this.timers.first?.deadlineNs : undefined;
    if (deadlineNs === this.#alarm?.deadlineNs && !renew) return;
    this.#alarm?.cancel();
    this.#alarm = undefined;
    if (deadlineNs === undefined) return;
    const wake = (): void => {
      this.#alarm = undefined;
      this.#runRound();
    };
    this.#alarm = { deadlineNs, cancel: this.clock.wakeAt(deadlineNs, wake) };
  }

  /** Whether a `BlockSignals` is postponing the task. */
  #held(task: Task): boolean {
    return task.kind === 'signal' && this.signalBlocks > 0;
  }

  #hasWork(): boolean {
    for (const task of this.#due.keys()) if (!this.#held(task)) return true;
    return this.#yielded === 'event';
  }

  #runRound(): void {
    this.#cancelRound?.();
    this.#cancelRound = undefined;
    const now = this.clock.now();
    for (
      let timer = this.timers.first;
      timer !== undefined && timer.deadlineNs <= now;
      timer = this.timers.first
    ) {
      this.timers.delete(timer.item);
      this.#due.set(timer.item, this.#rounds);
    }
    if (this.#run !== undefined && this.#hasWork()) this.#serve(this.#run);
    if (this.#keepingAlive === 0) this.stop();
    this.setAlarm();
    if (this.#hasWork()) this.scheduleRound();
  }

  /** Runs one round: the `pre` hooks, the due tasks, and then the `post` hooks. */
  #serve(run: Run): void {
    const round = ++this.#rounds;
    const restarted = this.#yielded === 'pre';
    this.#serving = run;
    this.#yielded = undefined;
    this.yielding = false;
    for (const hook of [...this.#hooks.pre]) {
      if (this.mayContinue && this.tasks.has(hook)) this.#call(hook, run);
      // Hooks restart a round only once, or one that always yields would keep every event from running.
      if (restarted) this.yielding = false;
    }
    if (this.yielding) this.#yielded = 'pre';
    // The map is not copied, because that would take quadratic time when many callbacks yield.
    for (const [task, since] of this.#due) {
      if (!this.mayContinue || since === round) break;
      if (this.#held(task)) continue;
      this.#due.delete(task);
      this.#call(task, run);
    }
    if (this.yielding) this.#yielded ??= 'event';
    for (const hook of [...this.#hooks.post])
      if (this.mayContinue && this.tasks.has(hook)) this.#call(hook, run);
    this.#serving = undefined;
    if (this.#run === run) return;
    this.#yielded = undefined;
    run.resolve();
  }

  #call(task: Task, run: Run): void {
    this.eventTime = this.clock.now();
    this.inCallback = true;
    this.watchdog.start();
    try {
      try {
        task.fire();
      } finally {
        this.watchdog.stop(task.name);
      }
    } catch (error) {
      run.reject(error);
      if (this.#run === run) this.stop();
    }
    this.inCallback = false;
  }
}

/** The one dispatcher of this thread. */
export const dispatcher = new Dispatcher();
