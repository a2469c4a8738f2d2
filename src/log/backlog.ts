// What the targets share about output that has to wait.
import { performance } from 'node:perf_hooks';
import { checkInteger, refuseUnknownOptions } from '../common/arguments.js';

/** The options of the file, stream, string and syslog targets. */
export interface TargetOptions {
  /** A message that arrives while this many bytes wait is dropped. 1 MiB by default. */
  readonly maxQueuedBytes?: number | undefined;
}

/** The limit that the options give. */
export function backlogLimit({ maxQueuedBytes = 1 << 20, ...rest }: TargetOptions): number {
  refuseUnknownOptions(rest, 'this log target');
  return checkInteger('maxQueuedBytes', maxQueuedBytes, 1);
}

/** How long a stalled target may hold up its closing, or the exit. */
export const PATIENCE_MS = 2000;

const lastTasks = new Set<() => void>();
let hooked = false;
let finished = false;

/** Runs `task` when the process exits, or at once if that moment has passed. */
export function atExit(task: () => void): void {
  if (finished) task();
  else lastTasks.add(task);
}

/** Blocks until `drain` gives true, as nothing else can once the event loop has stopped. Gives the time left. */
export function drainBlocking(drain: () => boolean, patienceMs: number): number {
  const sleeper = new Int32Array(new SharedArrayBuffer(4));
  const deadline = performance.now() + patienceMs;
  while (!drain() && performance.now() < deadline) Atomics.wait(sleeper, 0, 0, 0.2);
  return deadline - performance.now();
}

/** Takes back `atExit`. */
export function cancelAtExit(task: () => void): void {
  lastTasks.delete(task);
}

/** To be called before the first write: a listener that is added during the exit is never run. */
export function watchExit(): void {
  if (hooked) return;
  hooked = true;
  process.once('exit', () => {
    finished = true;
    for (const task of lastTasks) task();
  });
}
