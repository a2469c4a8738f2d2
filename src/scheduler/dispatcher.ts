import { MAX_INT32 } from '../common/arguments.js';
import { invalidState } from '../common/invalid-state.js';
import { clearTimeout, nextTurn, setInterval } from '../common/timers.js';
import { type Clock, SystemClock } from './clock.js';
import { Deadlines } from './deadlines.js';
import { Watchdog } from './watchdog.js';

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
  /** Lets go of the process and of the signal. */
  release(): void;
}

const KEEP_RUNNING: readonly EventKind[] = ['fd', 'timer', 'idle'];

/** Runs due callbacks in rounds, each of them one `setImmediate` on Node's own loop. */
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
  signalBlocks = 0;
  /** In the order of falling due, each with the number of rounds that had begun by then. */
  readonly #due = new Map<Task, number>();
  #rounds = 0;
  readonly #hooks = { pre: new Set<Task>(), post: new Set<Task>() };
  #keepingAlive = 0;
  #run: Run | undefined = undefined;
  /** The run that the current round belongs to. */
  #serving: Run | undefined = undefined;
  /** Who ended the last round with `yield()`. */
  #yielded: 'pre' | 'event' | undefined = undefined;
  #cancelRound: (() => void) | undefined = undefined;
  #alarm: { readonly deadlineNs: bigint; cancel(): void } | undefined = undefined;

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** Whether the current round may start another callback. */
  get going(): boolean {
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
    // It keeps its turn, or a callback ahead of it that sets it in every round would starve it.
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
      // Whatever the events wait for, and whether or not it is referenced, the promise is pending.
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
    // The round settles its own run, since a callback that terminates and then throws has still failed.
    else if (run !== this.#serving) run.resolve();
  }

  scheduleRound(): void {
    if (this.running && !this.#inRound) this.#cancelRound ??= nextTurn(() => this.#runRound());
  }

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

  #serve(run: Run): void {
    const round = ++this.#rounds;
    const restarted = this.#yielded === 'pre';
    this.#serving = run;
    this.#yielded = undefined;
    this.yielding = false;
    for (const hook of [...this.#hooks.pre]) {
      if (this.going && this.tasks.has(hook)) this.#call(hook, run);
      // Hooks restart a round only once, or one that always yields would keep every event from running.
      if (restarted) this.yielding = false;
    }
    if (this.yielding) this.#yielded = 'pre';
    // Not a copy, which would make it quadratic for many callbacks to yield.
    for (const [task, since] of this.#due) {
      if (!this.going || since === round) break;
      if (this.#held(task)) continue;
      this.#due.delete(task);
      this.#call(task, run);
    }
    if (this.yielding) this.#yielded ??= 'event';
    for (const hook of [...this.#hooks.post]) if (this.going && this.tasks.has(hook)) this.#call(hook, run);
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
