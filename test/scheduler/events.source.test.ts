import { stat } from 'node:fs/promises';
import fc from 'fast-check';
import {
  EventHook,
  IdleEvent,
  LogTimeSource,
  SignalEvent,
  scheduler,
  TimerEvent,
  TimerEventProxy,
} from 'polysock/scheduler';
import { describe, expect, it, vi } from 'vitest';
import { Deadlines } from '../../src/scheduler/deadlines.js';
import { dispatcher } from '../../src/scheduler/dispatcher.js';
import { manualClock } from '../support/clock.ts';
import { turns } from '../support/waiting.ts';
import { immediatesDuring, nothing, resetAfterEach } from './support.ts';

resetAfterEach();

/** A log, and actions that write to it before they do something else. */
function recorder() {
  const log: string[] = [];
  const note =
    (text: string, then: () => unknown = nothing) =>
    () => {
      log.push(text);
      then();
    };
  const due = (name: string, then?: () => unknown) => new TimerEvent(name, note(name, then), 0n);
  const hook = (when: 'pre' | 'post', then?: () => unknown) => new EventHook(when, note(when, then), when);
  return { log, note, due, hook };
}

function fail(): never {
  throw new Error('broken');
}

describe('events', () => {
  it('are registered by construction, and errors quote their names', () => {
    expect(new IdleEvent('on', nothing).enabled).toBe(true);
    expect(new IdleEvent('off', nothing, { enabled: false }).enabled).toBe(false);
    expect(new TimerEvent('off', nothing, 1n, { enabled: false }).enabled).toBe(false);
    expect(() => new TimerEvent('a\nb', nothing, 1 as never)).toThrow('"a\\nb"');
    expect(() => new IdleEvent('lazy', undefined as never)).toThrow('"lazy"');
    expect(() => new EventHook('hook', nothing, 'mid' as never)).toThrow('"hook"');
    expect(scheduler.events()).toEqual([{ name: 'on', kind: 'idle' }]);
  });

  it('enable and disable idempotently, and take a new action', async () => {
    const { log, note, due } = recorder();
    const timer = due('old');
    timer.disable();
    timer.disable();
    timer.enable();
    timer.enable();
    timer.action = note('new');
    await scheduler.process();
    expect(log).toEqual(['new']);
  });

  it('do not run once disabled or disposed, even when due', async () => {
    const { log, due } = recorder();
    due('first', () => {
      disabled.disable();
      disposed[Symbol.dispose]();
    });
    const [disabled, disposed] = [due('disabled'), due('disposed')];
    await scheduler.process();
    expect(log).toEqual(['first']);
    expect(() => disposed.enable()).toThrow('"disposed" has been disposed');
  });

  it('an idle event fires in every round, and lets I/O through', async () => {
    const { log, note, hook } = recorder();
    hook('pre');
    new IdleEvent('idle', note('idle'));
    const running = scheduler.process();
    await turns(3);
    await stat('.');
    scheduler.terminate();
    await running;
    expect(log.join(' ')).toMatch(/^pre idle( pre idle)+$/);
  });

  it('a round serves each due event once, between the hooks', async () => {
    const { log, note, hook } = recorder();
    hook('post', () => log.length > 4 && scheduler.terminate());
    hook('pre');
    new IdleEvent('a', note('a'));
    new IdleEvent('b', note('b'));
    await scheduler.process();
    expect(log.join(' ')).toBe('pre a b post pre a b post');
  });

  it('waiting causes no rounds and no wake-ups', async () => {
    const { log, hook } = recorder();
    const clock = manualClock();
    const wakeAt = vi.spyOn(clock, 'wakeAt');
    hook('pre');
    hook('post');
    new TimerEvent('far', nothing, 1000n);
    scheduler.process();
    await turns();
    expect(await immediatesDuring(50)).toBe(0);
    await clock.advance(999n);
    expect(log).toEqual([]);
    expect(wakeAt).toHaveBeenCalledTimes(1);
  });

  it('a disabled timer takes its wake-up with it', async () => {
    const alarms = new Set<bigint>();
    using _clock = scheduler.useClock({
      now: () => 0n,
      wakeAt(deadline) {
        alarms.add(deadline);
        return () => alarms.delete(deadline);
      },
    });
    const near = new TimerEvent('near', nothing, 1n);
    new TimerEvent('far', nothing, 2n);
    scheduler.process();
    await turns();
    near.disable();
    expect([...alarms]).toEqual([2n]);
  });

  it.each([false, true])('the work for 10,000 events is linear (yielding: %s)', async (yielding) => {
    const count = 10_000;
    const order: number[] = [];
    let rounds = 0;
    let looks = 0;
    for (let index = 0; index < count; index++) {
      const action = (): void => {
        order.push(index);
        if (yielding) scheduler.yield();
      };
      new TimerEvent('one of many', action, 0n);
    }
    // The dispatcher asks for the kind whenever it considers an event.
    for (const task of dispatcher.tasks)
      Object.defineProperty(task, 'kind', { get: () => ++looks && 'timer' });
    new EventHook('count', () => rounds++, 'pre');
    await scheduler.process();
    expect(order).toEqual(Array.from({ length: count }, (_, index) => index));
    expect(rounds).toBe(yielding ? count : 1);
    expect(looks).toBeLessThan(20 * count);
  });
});

describe('timers', () => {
  it('fire once, not early, and disabled', async () => {
    const clock = manualClock();
    const seen: unknown[] = [];
    const timer: TimerEvent = new TimerEvent('t', () => seen.push([clock.now(), timer.enabled]), 10n);
    const running = scheduler.process();
    await clock.advance(9n);
    expect(seen).toEqual([]);
    await clock.advance(100n);
    await running;
    expect(seen).toEqual([[10n, false]]);
  });

  it('start disabled without a deadline, and move or re-arm with timeout()', async () => {
    const clock = manualClock();
    const seen: bigint[] = [];
    const timer: TimerEvent = new TimerEvent('t', () => seen.push(clock.now()) < 2 && timer.timeout(50n));
    expect(timer.enabled).toBe(false);
    expect(() => timer.enable()).toThrow('"t" has no deadline');
    timer.timeout(0n);
    new TimerEvent('mover', () => timer.timeout(20n), -1n);
    await Promise.all([scheduler.process(), clock.advance(100n)]);
    expect(seen).toEqual([20n, 50n]);
  });

  it('a proxy adds, moves, removes and lists, and fires earliest first', async () => {
    const clock = manualClock();
    const seen: unknown[] = [];
    const action = (time: bigint, id: string) => seen.push(`${id}@${time}`);
    using proxy = new TimerEventProxy<string>();
    for (const id of ['a', 'b', 'c', 'd']) proxy.add(30n, id, action);
    proxy.add(10n, 'c', action);
    expect([proxy.remove('b'), proxy.remove('b')]).toEqual([true, false]);
    expect([proxy.size, proxy.timeout('c'), proxy.timeout('b')]).toEqual([3, 10n, undefined]);
    expect(proxy.list().map(({ id }) => id)).toEqual(['c', 'a', 'd']);
    expect(scheduler.events()).toHaveLength(1);
    await Promise.all([scheduler.process(), clock.advance(100n)]);
    expect(seen).toEqual(['c@10', 'a@30', 'd@30']);
    proxy.add(200n, 'e', action);
    proxy.clear();
    expect([proxy.size, scheduler.empty()]).toEqual([0, true]);
  });

  it('a proxy that is added to in every round still fires', async () => {
    const clock = manualClock();
    const action = vi.fn();
    const proxy = new TimerEventProxy<string>();
    proxy.add(0n, 'due', action);
    new IdleEvent('busy', () => proxy.add(99n, 'later', nothing));
    scheduler.process();
    await clock.advance(0n);
    expect(action).toHaveBeenCalledOnce();
  });

  it('a proxy keeps its other deadlines through terminate() and a throw', async () => {
    const { log, note } = recorder();
    const proxy = new TimerEventProxy<number>();
    proxy.add(0n, 1, note('a', scheduler.terminate));
    proxy.add(0n, 2, note('b', fail));
    proxy.add(0n, 3, note('c'));
    await scheduler.process();
    expect(log).toEqual(['a']);
    await expect(scheduler.process()).rejects.toThrow('broken');
    await scheduler.process();
    expect(log).toEqual(['a', 'b', 'c']);
  });

  it('the deadlineNs heap agrees with a stable sort', () => {
    const step = fc.tuple(fc.nat(30), fc.option(fc.bigInt(-5n, 20n), { freq: 3 }));
    const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
      const heap = new Deadlines<number>();
      const model = new Map<number, bigint>();
      const expected = () => [...model].sort((a, b) => Number(a[1] - b[1])).map(([item]) => item);
      for (const [item, deadlineNs] of steps) {
        const had = model.delete(item);
        if (deadlineNs === null) expect(heap.delete(item)).toBe(had);
        else {
          heap.set(item, deadlineNs);
          model.set(item, deadlineNs);
        }
        expect(heap.first?.item).toBe(expected()[0]);
      }
      expect(heap.sorted().map(({ item }) => item)).toEqual(expected());
      for (const item of expected()) {
        expect(heap.first).toMatchObject({ item, deadlineNs: model.get(item) });
        heap.delete(item);
      }
      expect(heap.size).toBe(0);
    });
    fc.assert(property, { seed: 20_240_607 });
  });
});

describe('running', () => {
  it('callbacks run only while process() is pending', async () => {
    const seen: boolean[] = [];
    new TimerEvent('t', () => seen.push(scheduler.running()), 0n);
    await turns();
    expect([seen, scheduler.running()]).toEqual([[], false]);
    const running = scheduler.process();
    await expect(scheduler.process()).rejects.toThrow('already running');
    await running;
    expect([seen, scheduler.running()]).toEqual([[true], false]);
  });

  it('resolves when only hooks and signals are left', async () => {
    const { log, hook } = recorder();
    hook('pre');
    new SignalEvent('signal', 'SIGUSR2', nothing);
    await scheduler.process();
    const timer = new TimerEvent('far', nothing, scheduler.now() + 10n ** 18n);
    const running = scheduler.process();
    await turns();
    timer.disable();
    await running;
    expect(log).toEqual([]);
  });

  it.each([
    ['throws', fail],
    ['terminates and throws', () => [scheduler.terminate(), fail()]],
  ])('rejects when a callback %s, and runs again', async (_title, action) => {
    const { log, due } = recorder();
    due('a', action);
    due('b');
    await expect(scheduler.process()).rejects.toThrow('broken');
    expect(log).toEqual(['a']);
    await scheduler.process();
    expect(log).toEqual(['a', 'b']);
  });

  it('rejects when the promise of a callback does', async () => {
    new IdleEvent('keeps it running', nothing);
    new TimerEvent('t', async () => fail(), 0n);
    await expect(scheduler.process()).rejects.toThrow('broken');
  });

  it('terminate() finishes the callback, and a due event survives it', async () => {
    const { log, due, hook } = recorder();
    hook('post');
    due('a', () => [scheduler.terminate(), log.push('rest of a')]);
    due('b');
    await scheduler.process();
    await turns();
    expect(log).toEqual(['a', 'rest of a']);
    await scheduler.process();
    expect(log).toEqual(['a', 'rest of a', 'b', 'post']);
  });

  it('one callback can terminate and start again, and every promise settles', async () => {
    const { log, due, hook } = recorder();
    const later: Promise<void>[] = [];
    const times = new Set<bigint>();
    hook('pre');
    due('a', () => {
      for (let again = 0; again < 2; again++) {
        times.add(scheduler.eventTime());
        scheduler.terminate();
        later.push(scheduler.process());
      }
    });
    due('b');
    await scheduler.process();
    await Promise.all(later);
    expect(log).toEqual(['pre', 'a', 'pre', 'b']);
    expect(times.size).toBe(1);
  });

  it('yield() restarts with the pre hooks, and loses nothing', async () => {
    const { log, due, hook } = recorder();
    hook('pre');
    hook('post');
    due('a', scheduler.yield);
    due('b');
    await scheduler.process();
    expect(log.join(' ')).toBe('pre a pre b post');
  });

  it('yield() restarts when nothing else is due, but not from a post hook', async () => {
    const { log, due, hook } = recorder();
    manualClock();
    hook('pre');
    hook('post', scheduler.yield);
    due('a', scheduler.yield);
    new TimerEvent('far', nothing, 1n);
    scheduler.process();
    await turns(10);
    expect(log.join(' ')).toBe('pre a pre post');
  });

  it('a pre hook that always yields does not stop progress', async () => {
    const { log, due, hook } = recorder();
    hook('pre', () => (log.length > 20 ? scheduler.terminate() : scheduler.yield()));
    due('a');
    await scheduler.process();
    expect(log.join(' ')).toBe('pre pre a');
  });

  it('empty() counts every kind, and restart() unregisters them all', () => {
    expect(scheduler.empty()).toBe(true);
    const hook = new EventHook('hook', nothing, 'post');
    expect(scheduler.empty()).toBe(false);
    new SignalEvent('signal', 'SIGUSR2', nothing);
    const proxy = new TimerEventProxy<number>('proxy');
    proxy.add(1n, 1, nothing);
    expect(scheduler.events()).toEqual([
      { name: 'hook', kind: 'post' },
      { name: 'signal', kind: 'signal' },
      { name: 'proxy', kind: 'timer' },
    ]);
    scheduler.restart();
    expect([scheduler.empty(), hook.enabled, proxy.size]).toEqual([true, false, 0]);
    expect(process.listenerCount('SIGUSR2')).toBe(0);
  });
});

describe('time', () => {
  it('eventTime() is the delivery time, and constant within a callback', async () => {
    let time = 7_900_000n;
    using _clock = scheduler.useClock({ now: () => time, wakeAt: () => nothing });
    const seen: unknown[] = [];
    const action = (): void => {
      time += 1_000_000n;
      seen.push(scheduler.eventTime(), scheduler.eventTimestamp());
    };
    new TimerEvent('a', action, 5n);
    new TimerEvent('b', action, 5n);
    await scheduler.process();
    expect(seen).toEqual([7_900_000n, 7, 8_900_000n, 8]);
  });

  it('now() is the event time while running, and otherwise live', async () => {
    const clock = manualClock(100n);
    const source = new LogTimeSource();
    const start = source.now();
    new TimerEvent('near', nothing, 110n);
    new TimerEvent('far', nothing, 999n);
    scheduler.process();
    await clock.advance(50n);
    expect([scheduler.now(), scheduler.nowDiff(100n), source.now() - start]).toEqual([110n, 10n, 10n]);
    scheduler.terminate();
    expect([scheduler.now(), scheduler.nowDiff(100n), source.now() - start]).toEqual([150n, 50n, 50n]);
  });

  it('the precision can be switched, but not inside a callback', async () => {
    expect([scheduler.usingHiresTimers(), scheduler.haveScalableHiresTimers()]).toEqual([false, false]);
    scheduler.hiresTimers();
    new TimerEvent('t', scheduler.loresTimers, 0n);
    await expect(scheduler.process()).rejects.toThrow('inside a callback');
    expect(scheduler.usingHiresTimers()).toBe(true);
  });

  it.each(['loresTimers', 'hiresTimers'] as const)(
    '%s polls only if precise, and only at the end',
    async (mode) => {
      const now = vi.spyOn(dispatcher.systemClock, 'now').mockReturnValue(0n);
      try {
        scheduler[mode]();
        const action = vi.fn();
        const timer = new TimerEvent('t', action, 10n ** 12n);
        const running = scheduler.process();
        await turns();
        expect(await immediatesDuring(20)).toBe(0);
        timer.timeout(500_000n);
        expect((await immediatesDuring(20)) > 0).toBe(mode === 'hiresTimers');
        expect(action).not.toHaveBeenCalled();
        now.mockReturnValue(500_000n);
        await running;
        expect(action).toHaveBeenCalledOnce();
      } finally {
        now.mockRestore();
      }
    },
  );
});
