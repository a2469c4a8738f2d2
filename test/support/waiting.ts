import type { EventEmitter } from 'node:events';
import { vi } from 'vitest';

// Below the test timeout, so that the failure names the condition.
const POLLING = { interval: 1, timeout: 20_000 };

/** Waits until `condition` is true. For a change that has no event. */
export const until = (condition: () => unknown) => vi.waitUntil(condition, POLLING);

/** Waits until `check` stops throwing. For a change that has no event. */
export const eventually = (check: () => unknown) => vi.waitFor(check, POLLING);

/** Lets the event loop go round, and so poll for I/O, a few times. */
export async function turns(count = 5): Promise<void> {
  for (let turn = 0; turn < count; turn++) await new Promise(setImmediate);
}

/** Whether the promise is still pending after a few turns of the event loop. */
export function isPending(promise: Promise<unknown>): Promise<boolean> {
  const settled = () => false;
  return Promise.race([promise.then(settled, settled), turns().then(() => true)]);
}

/** The first argument of the next such event. Unlike `events.once`, it does not reject on 'error'. */
export const nextEvent = (emitter: EventEmitter, event: string) =>
  new Promise((resolve) => emitter.once(event, resolve));
