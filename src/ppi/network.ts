import { invalidState } from '../common/invalid-state.js';
import type { WaitOptions } from '../index.js';
import { scheduler } from '../scheduler/index.js';
import type { ModuleCore } from './module-core.js';

/** Every module of this thread that has not been disposed. */
export const modules = new Set<ModuleCore>();
const changed = new Set<ModuleCore>();
let active = false;
let lateFailure: { readonly error: unknown } | undefined;

/** While the network runs, has the module initialised again before the next event. */
export function markChanged(module: ModuleCore): void {
  if (!modules.has(module)) return;
  if (active && changed.size === 0) queueMicrotask(initialiseLate);
  changed.add(module);
}

export function forget(module: ModuleCore): void {
  modules.delete(module);
  changed.delete(module);
}

export function initialiseChanged(): void {
  // A set's iterator visits what is added on the way, as by an `onInit` that connects.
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

/** Events also fire under a bare `scheduler.process()`. */
export function isRunning(): boolean {
  return active || scheduler.running();
}

/** For changes that were made outside any event. */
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

/** Initialises, then runs the scheduler until no event is enabled. A handler that throws rejects it with a `ModuleError`. */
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
