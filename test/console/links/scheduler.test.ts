import { consoleDir, root as defaultRoot } from 'polysock/console';
import { scheduler, TimerEvent } from 'polysock/scheduler';
import { expect, it, onTestFinished } from 'vitest';
import { shell } from './shell.ts';

it('importing the console mounts nothing', () => {
  expect(defaultRoot.children).toEqual([]);
});

it('/sys/scheduler lists events, and exposes the watchdog', async () => {
  const { root, run } = shell();
  onTestFinished(() => {
    Object.assign(scheduler, { watchdogTimeout: 1000, watchdogAbort: false }).watchdogCallback(undefined);
  });
  expect(consoleDir(root).path()).toBe('/sys/scheduler');
  expect(consoleDir(root).children).toHaveLength(4);
  using _timer = new TimerEvent(
    'slow',
    () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30),
    0n,
  );
  expect(await run('sys/scheduler/events')).toBe('KIND   NAME\ntimer  slow\n');
  expect(await run('sys/scheduler { watchdog-timeout 5; watchdog-timeout; watchdog-abort; }')).toBe(
    '5\nfalse\n',
  );
  scheduler.watchdogCallback(() => {});
  await scheduler.process();
  expect(await run('sys/scheduler { watchdog-events; watchdog-events; watchdog-abort on; }')).toBe('1\n0\n');
  expect(scheduler.watchdogAbort).toBe(true);
  await expect(run('sys/scheduler/watchdog-timeout -1')).rejects.toThrow('at least 0');
});
