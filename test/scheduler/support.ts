import { createHook } from 'node:async_hooks';
import { scheduler } from 'polysock/scheduler';
import { afterEach } from 'vitest';
import { turns } from '../support/waiting.ts';

/** Puts the scheduler back as it was after each test of the file. */
export function resetAfterEach(): void {
  afterEach(() => {
    scheduler.terminate();
    scheduler.restart();
    scheduler.loresTimers();
    scheduler.watchdogTimeout = 1000;
    scheduler.watchdogCallback(undefined);
    scheduler.watchdogEvents();
  });
}

/** How many immediates are made during `count` turns of the loop, apart from those of the turns. */
export async function immediatesDuring(count: number): Promise<number> {
  const made: string[] = [];
  const hook = createHook({ init: (_id, type) => made.push(type) }).enable();
  await turns(count);
  hook.disable();
  return made.filter((type) => type === 'Immediate').length - count;
}

/** An action that does nothing. */
export function nothing(): void {}
