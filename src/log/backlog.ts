// Shared by the targets that queue output: the limit on the queue, and a last chance to drain it at exit.
import { performance } from 'node:perf_hooks';
import { checkInteger, refuseUnknownOptions } from '../common/arguments.js';

/** The options of the file, stream, string and syslog targets. */
export interface TargetOptions {
  /** Messages are dropped while this many bytes are queued. The default is 1 MiB. */
  readonly maxQueuedBytes?: number | undefined;
}

/** Checks a target's options, and returns its `maxQueuedBytes`. */
export function backlogLimit({ maxQueuedBytes = 1 << 20, ...rest }: TargetOptions): number {
  refuseUnknownOptions(rest, 'this log target');
  return checkInteger('maxQueuedBytes', maxQueuedBytes, 1);
}

/** How long a stalled target may hold up its closing, or the exit. */
export const MAX_STALL_MS = 2000;

const lastTasks = new Set<() => void>();
let hooked = false;
let finished = false;

/** Runs `task` when the process exits, or at once if that moment has passed. */
export function atExit(task: () => void): void {
  if (finished) task();
  else lastTasks.add(task);
}

/**
 * Blocks the thread until `drain` returns true or the time is up, and returns the time left. It is for the
 * process's exit, when the event loop no longer runs.
 */
export function drainBlocking(drain: () => boolean, timeoutMs: number): number {
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  const deadline = performance.now() + timeoutMs;
  while (!drain() && performance.now() < deadline) Atomics.wait(sleeper, 0, 0, 0.2);
  return deadline - performance.now();
}

/** Cancels a task that was passed to `atExit`. */
export function cancelAtExit(task: () => void): void {
  lastTasks.delete(task);
}

/**
 * Installs the exit listener. Call it before the first write, since a listener added during exit never runs.
 */
export function watchExit(): void {
  if (hooked) return;
  hooked = true;
  process.once('exit', () => {
    finished = true;
    for (const task of lastTasks) task();
  });
}
