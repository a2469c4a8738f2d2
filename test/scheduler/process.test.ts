import { BlockSignals, SignalEvent, scheduler, TimerEvent } from 'polysock/scheduler';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runScript, ulimit } from '../support/subprocess.ts';
import { nothing, resetAfterEach } from './support.ts';

resetAfterEach();

const PRELUDE = `
  import { once } from 'node:events';
  import { UDPv4ClientSocketHandle } from 'polysock';
  import { BlockSignals, FdEvent, IdleEvent, SignalEvent, TimerEvent, scheduler } from 'polysock/scheduler';
  const far = () => new TimerEvent('far', () => {}, scheduler.now() + 10n ** 15n);
  const overrun = () => {
    let time = 0;
    performance.now = () => time;
    new TimerEvent('slow', () => (time += 1500), 0n);
  };
`;

describe('signals', () => {
  it('are delivered, and kill again once the event is disabled', async () => {
    const result = await runScript(`${PRELUDE}
      far();
      const event = new SignalEvent('term', 'SIGTERM', (signal) => {
        console.log(signal);
        event.disable();
        console.log(process.listenerCount('SIGTERM'));
        process.kill(process.pid, 'SIGTERM');
      });
      process.on('exit', () => console.log('not killed'));
      process.kill(process.pid, 'SIGTERM');
      await scheduler.process();`);
    expect(result).toEqual({ code: null, stdout: 'SIGTERM\n0\n', stderr: '' });
  });

  it('have one enabled event each', () => {
    const first = new SignalEvent('first', 'SIGUSR2', nothing);
    expect(() => new SignalEvent('second', 'SIGUSR2', nothing)).toThrow(/"second".*"first"/);
    expect(() => new SignalEvent('kill', 'SIGKILL', nothing)).toThrow('a signal that can be caught');
    first.disable();
    expect(process.listenerCount('SIGUSR2')).toBe(0);
    expect(new SignalEvent('second', 'SIGUSR2', nothing).enabled).toBe(true);
  });

  it('wait until every guard is released', async () => {
    const result = await runScript(`${PRELUDE}
      far();
      new SignalEvent('hup', 'SIGHUP', () => (console.log('signal'), scheduler.terminate()));
      const guards = [new BlockSignals(), new BlockSignals()];
      const running = scheduler.process();
      process.kill(process.pid, 'SIGHUP');
      await once(process, 'SIGHUP');
      for (const guard of guards) {
        for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
        console.log('release');
        guard.unblock();
      }
      await running;`);
    expect(result).toEqual({ code: 0, stdout: 'release\nrelease\nsignal\n', stderr: '' });
  });
});

describe('the life of the process', () => {
  it('is not prolonged by registrations', async () => {
    const result = await runScript(`${PRELUDE}
      far();
      new FdEvent('in', await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }), ['read'], () => {});
      new SignalEvent('hup', 'SIGHUP', () => {});
      new IdleEvent('stop', scheduler.terminate);
      await scheduler.process();
      console.log(scheduler.events().length);`);
    expect(result).toMatchObject({ code: 0, stdout: '4\n' });
  });

  it('lasts while process() is pending, even on an unreferenced handle', async () => {
    const result = await runScript(`${PRELUDE}
      const socket = (await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' })).unref();
      new FdEvent('in', socket, ['read'], (ready) => console.log(ready[0]));
      setTimeout(() => socket.terminate(), 50).unref();
      await scheduler.process();`);
    expect(result).toMatchObject({ code: 0, stdout: 'hangup\n' });
  });
});

describe('the watchdog', () => {
  /** Gives a function that makes the watchdog see time pass. */
  function stopwatch(): (milliseconds: number) => void {
    const now = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => now.mockRestore());
    return (milliseconds) => void now.mockReturnValue(performance.now() + milliseconds);
  }

  function run(action: () => void): Promise<void> {
    new TimerEvent('slow', action, 0n);
    return scheduler.process();
  }

  it('warns on stderr, naming the event', async () => {
    const { code, stderr } = await runScript(`${PRELUDE} overrun(); await scheduler.process();`);
    expect([code, stderr]).toEqual([0, 'polysock: the event "slow" held the event loop for 1500 ms\n']);
  });

  it('allows the timeout itself, and is off at 0', async () => {
    const spend = stopwatch();
    await run(() => spend(1000));
    scheduler.watchdogTimeout = 0;
    await run(() => spend(5000));
    expect(scheduler.watchdogEvents()).toBe(0);
    expect(() => Object.assign(scheduler, { watchdogTimeout: -1 })).toThrow(RangeError);
  });

  it('counts overruns, of callbacks that throw too, and tells a callback', async () => {
    const spend = stopwatch();
    const callback = vi.fn();
    scheduler.watchdogCallback(callback);
    await run(() => spend(1001));
    const failing = run(() => {
      spend(2000);
      throw new Error('broken');
    });
    await expect(failing).rejects.toThrow('broken');
    expect(callback.mock.calls.flat()).toEqual(['slow', 1001, 'slow', 2000]);
    expect([scheduler.watchdogEvents(), scheduler.watchdogEvents()]).toEqual([2, 0]);
  });

  it('aborts if told to', async () => {
    expect(scheduler.watchdogAbort).toBe(false);
    const { code, stdout, stderr } = await runScript(
      `${PRELUDE} scheduler.watchdogAbort = true; overrun(); await scheduler.process(); console.log('alive');`,
      { wrapper: ulimit('-c 0') },
    );
    expect([code, stdout]).toEqual([null, '']);
    expect(stderr).toContain('"slow"');
  });

  it('does not count the time under a guard', async () => {
    const spend = stopwatch();
    const callback = vi.fn();
    scheduler.watchdogCallback(callback);
    await run(() => {
      spend(600);
      using guard = new BlockSignals({ blocked: false });
      expect(guard.blocked).toBe(false);
      guard.block();
      guard.block();
      expect(guard.blocked).toBe(true);
      spend(5000);
      guard.unblock();
      guard.unblock();
      spend(600);
    });
    expect(callback.mock.calls).toEqual([['slow', 1200]]);
  });
});
