import { getEventListeners } from 'node:events';
import { BlockSignals, IdleEvent, ManualClock, scheduler, TimerEvent } from 'polysock/scheduler';
import { describe, expect, it, vi } from 'vitest';
import { nothing, resetAfterEach } from './support.ts';

resetAfterEach();

describe('the signal of process()', () => {
  it('rejects with its reason, starts no other callback, and keeps the events', async () => {
    const controller = new AbortController();
    const later = vi.fn();
    new TimerEvent('first', () => controller.abort('enough'), 0n);
    new TimerEvent('later', later, 1n);
    await expect(scheduler.process({ signal: controller.signal })).rejects.toBe('enough');
    await expect(scheduler.process({ signal: controller.signal })).rejects.toBe('enough');
    expect(later).not.toHaveBeenCalled();
    await scheduler.process();
    expect(later).toHaveBeenCalledOnce();
  });

  it('is let go of when the run ends', async () => {
    const { signal } = new AbortController();
    await scheduler.process({ signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });
});

it.each<[string, string, () => unknown]>([
  ['sigal', 'ERR_INVALID_ARG_VALUE', () => scheduler.process({ sigal: 1 } as never)],
  ['signal', 'ERR_INVALID_ARG_TYPE', () => scheduler.process({ signal: {} as never })],
  ['enable', 'ERR_INVALID_ARG_VALUE', () => new IdleEvent('idle', nothing, { enable: false } as never)],
  ['enabled', 'ERR_INVALID_ARG_TYPE', () => new IdleEvent('idle', nothing, { enabled: 'no' as never })],
  ['block', 'ERR_INVALID_ARG_VALUE', () => new BlockSignals({ block: false } as never)],
  ['clock', 'ERR_INVALID_ARG_TYPE', () => scheduler.useClock(Date as never)],
  ['startNs', 'ERR_INVALID_ARG_TYPE', () => new ManualClock(0 as never)],
  ['durationNs', 'ERR_OUT_OF_RANGE', () => new ManualClock().advance(-1n)],
  ['watchdogAbort', 'ERR_INVALID_ARG_TYPE', () => Object.assign(scheduler, { watchdogAbort: 'no' })],
  ['callback', 'ERR_INVALID_ARG_TYPE', () => scheduler.watchdogCallback(1 as never)],
])('refuses a wrong "%s" with %s, and enables nothing', async (name, code, act) => {
  await expect(async () => act()).rejects.toMatchObject({
    code,
    message: expect.stringContaining(`"${name}"`),
  });
  expect(scheduler.empty()).toBe(true);
});
