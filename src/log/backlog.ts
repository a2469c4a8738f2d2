// What the targets share about output that has to wait.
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

const lastTasks = new Set<() => void>();
let hooked = false;
let finished = false;

/** Runs `task` when the process exits, or at once if that moment has passed. */
export function atExit(task: () => void): void {
  if (finished) task();
  else lastTasks.add(task);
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
