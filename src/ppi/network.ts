import { invalidState } from '../common/invalid-state.js';
import type { WaitOptions } from '../index.js';
import { scheduler } from '../scheduler/index.js';
import type { ModuleCore } from './module-core.js';

/** Every module of this thread that has not been disposed. */
export const modules = new Set<ModuleCore>();
const changed = new Set<ModuleCore>();
let active = false;
let lateFailure: { readonly error: unknown } | undefined;

/**
 * Notes that a module is new or has new connections. During a run, it is initialised before the next event.
 */
export function markChanged(module: ModuleCore): void {
  if (!modules.has(module)) return;
  if (active && changed.size === 0) queueMicrotask(initialiseLate);
  changed.add(module);
}

export function forget(module: ModuleCore): void {
  modules.delete(module);
  changed.delete(module);
}

/** Initialises each marked module once. */
export function initialiseChanged(): void {
  // An `onInit` may connect modules, which marks them. The loop visits those too.
  const done = new Set<ModuleCore>();
  for (const module of changed) {
    changed.delete(module);
    if (modules.has(module) && !done.has(module)) module.initialise();
    done.add(module);
  }
}

export function hasChanges(): boolean {
  return changed.size > 0;
}

/** Whether events can fire, which they also do when the program calls `scheduler.process()` itself. */
export function isRunning(): boolean {
  return active || scheduler.running();
}

/**
 * Initialises modules that were changed outside any event. A failure stops the run, and `run()` throws it.
 */
function initialiseLate(): void {
  try {
    if (active) initialiseChanged();
  } catch (error) {
    lateFailure ??= { error };
    scheduler.terminate();
  }
}

/** Calls each module's `onInit` and brings all throttling up to date. No event fires. */
export function init(): void {
  for (const module of modules) changed.add(module);
  initialiseChanged();
}

/**
 * Initialises the network, and then runs the scheduler until no event is enabled or the signal is aborted.
 *
 * If a handler throws, it rejects with a `ModuleError`. The network can then run again, and a packet that the
 * handler had not read is still queued.
 */
export async function run(options?: WaitOptions): Promise<void> {
  if (active) throw invalidState('The network is already running');
  active = true;
  try {
    init();
    for (const { events } of modules) for (const event of events) event.rewind();
    await scheduler.process(options);
    if (lateFailure !== undefined) throw lateFailure.error;
  } finally {
    active = false;
    lateFailure = undefined;
  }
}
