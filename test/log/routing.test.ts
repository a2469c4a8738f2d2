import {
  areas,
  configureLimits,
  Debug,
  defaultArea,
  defineArea,
  defineStream,
  enabled,
  LEVELS,
  type Level,
  type LimitEntry,
  logger,
  setTimeSource,
  streams,
} from 'polysock/log';
import { LogTimeSource } from 'polysock/scheduler';
import { describe, expect, it, vi } from 'vitest';
import { runScript } from '../support/subprocess.ts';
import { MOMENT, PRELUDE, recorder } from './support.ts';

const audit = defineStream('audit', {
  defaultLevel: 'IMPORTANT',
  runtimeLimit: 'CRITICAL',
  staticLimit: 'VERBOSE',
});
const billing = defineArea('billing');
const log = logger({ stream: audit, area: billing });

function logAtEachLevel(): void {
  for (const name of ['verbose', 'notice', 'message', 'important', 'critical', 'fatal'] as const)
    log[name](name);
}

describe('messages', () => {
  it('have five fields, with defaults', () => {
    const target = recorder().route({ level: 'VERBOSE' });
    setTimeSource({ now: () => MOMENT });
    logger().log('a');
    log.log(() => 'b');
    log.log('c', 'FATAL');
    expect(target.messages).toEqual([
      { stream: Debug, area: defaultArea, level: 'MESSAGE', timeNs: MOMENT, text: 'a' },
      { stream: audit, area: billing, level: 'IMPORTANT', timeNs: MOMENT, text: 'b' },
      { stream: audit, area: billing, level: 'FATAL', timeNs: MOMENT, text: 'c' },
    ]);
  });

  it.each(LEVELS)('pass a limit of %s from that level up', (level) => {
    const target = recorder().route({ level });
    logAtEachLevel();
    expect(target.messages.map((message) => message.level)).toEqual(LEVELS.slice(LEVELS.indexOf(level)));
  });

  it('cannot be DISABLED or NONE, which are limits', () => {
    const disabled = recorder().route({ level: 'DISABLED' });
    const inherited = recorder().route({ level: 'NONE' });
    logAtEachLevel();
    expect([disabled.texts, inherited.texts]).toEqual([[], ['critical', 'fatal']]);
    for (const level of ['DISABLED', 'NONE'])
      expect(() => log.log('a', level as Level)).toThrow('"level" must be one of');
  });

  it('belong to streams and areas that are listed by name', () => {
    expect(Debug).toEqual({
      name: 'Debug',
      defaultLevel: 'MESSAGE',
      runtimeLimit: 'MESSAGE',
      staticLimit: 'NOTICE',
    });
    defineArea('__proto__');
    expect([streams(), areas()]).toEqual([
      ['Debug', 'audit'],
      ['__proto__', 'billing'],
    ]);
    expect(() => defineStream('audit')).toThrow('already defined');
  });

  it('take their time from the system clock, or from the scheduler', () => {
    const target = recorder().route();
    const before = Date.now();
    log.fatal('system');
    setTimeSource(new LogTimeSource());
    log.fatal('scheduler');
    expect(target.messages).toHaveLength(2);
    for (const { timeNs } of target.messages) {
      expect(Number(timeNs / 1_000_000n)).toBeGreaterThan(before - 1000);
      expect(Number(timeNs / 1_000_000n)).toBeLessThan(Date.now() + 1000);
    }
  });

  it('say so when their lazy text throws', () => {
    const target = recorder().route();
    log.fatal(() => {
      throw new Error('oops');
    });
    expect(target.texts).toEqual(["(the message's text threw: oops)"]);
  });
});

describe('static limits', () => {
  it('drop a message unevaluated, whatever the routes', () => {
    const target = recorder().route({ level: 'VERBOSE' });
    const text = vi.fn(() => 'lazy');
    log.notice('before');
    configureLimits([{ level: 'MESSAGE' }]);
    log.notice(text);
    expect(text).not.toHaveBeenCalled();
    expect(target.texts).toEqual(['before']);
  });

  it('apply by precedence, in any order', () => {
    const entries: LimitEntry[] = [
      { stream: audit, area: billing, level: 'FATAL' },
      { area: 'billing', level: 'NOTICE' },
      { stream: 'audit', level: 'CRITICAL' },
      { level: 'MESSAGE' },
    ];
    for (let skipped = 0; skipped <= entries.length; skipped++) {
      for (const list of [entries.slice(skipped), entries.slice(skipped).reverse()]) {
        configureLimits(list);
        expect(LEVELS.find((level) => enabled(audit, billing, level))).toBe(
          entries[skipped]?.level ?? 'VERBOSE',
        );
      }
    }
  });

  it('are all that enabled reports, and VERBOSE needs a route too', () => {
    const usual = recorder().route();
    const verbose = recorder().route({ level: 'VERBOSE' });
    logger().verbose('limited');
    expect(enabled(Debug, defaultArea, 'VERBOSE')).toBe(false);
    configureLimits([{ level: 'VERBOSE' }]);
    logger().verbose('passed');
    expect([usual.texts, verbose.texts]).toEqual([[], ['passed']]);
    verbose.flush();
    expect(enabled(Debug, defaultArea, 'VERBOSE')).toBe(true);
  });
});

describe('rules', () => {
  it('decide by first match, for each target', () => {
    const first = recorder().route({ area: billing, action: 'REJECT' }).route();
    const second = recorder().route().route({ area: billing, action: 'REJECT' });
    const third = recorder().route({ stream: audit });
    const text = vi.fn(() => 'billing');
    log.fatal(text);
    logger().fatal('debug');
    expect([first.texts, second.texts, third.texts]).toEqual([['debug'], ['billing', 'debug'], ['billing']]);
    expect(text).toHaveBeenCalledOnce();
  });

  it('leave a message that none takes unevaluated and untimed', () => {
    recorder().route({ stream: Debug });
    const now = vi.fn(() => MOMENT);
    const text = vi.fn(() => 'lazy');
    setTimeSource({ now });
    now.mockClear();
    log.fatal(text);
    expect([now.mock.calls, text.mock.calls]).toEqual([[], []]);
  });

  it('match their level and above, and refuse unknown names', () => {
    const target = recorder().route({ level: 'MESSAGE', action: 'REJECT' }).route({ level: 'VERBOSE' });
    const usual = recorder().route({ stream: 'audit', area: 'billing' });
    logAtEachLevel();
    expect([target.texts, usual.texts]).toEqual([
      ['verbose', 'notice'],
      ['critical', 'fatal'],
    ]);
    expect(() => target.route({ stream: 'nope' })).toThrow('no log stream "nope"');
    expect(() => target.route({ area: 'constructor' })).toThrow('no log area');
    expect(() => target.route({ level: 'LOUD' as Level })).toThrow('"level" must be one of');
  });

  it('are inserted, listed, removed and flushed', () => {
    const target = recorder().route({ level: 'MESSAGE' }).route({ level: 'NOTICE' }, 0);
    target.route({ level: 'FATAL' }, 99).route({ level: 'VERBOSE' }, -99).route({ level: 'CRITICAL' }, -2);
    const levels = (): string[] => target.rules().map(({ level }) => level);
    expect(levels()).toEqual(['VERBOSE', 'NOTICE', 'MESSAGE', 'CRITICAL', 'FATAL']);
    expect([0, -1, { level: 'MESSAGE' } as const, 7, {}].map((which) => target.unroute(which))).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
    expect(levels()).toEqual(['NOTICE', 'CRITICAL']);
    target.flush();
    expect(levels()).toEqual([]);
    target.route()[Symbol.dispose]();
    log.fatal('late');
    expect([levels(), target.texts]).toEqual([[], []]);
    expect(() => target.route()).toThrow('disposed');
  });

  it('end the console fallback for good', async () => {
    const result = await runScript(`${PRELUDE}
      const target = new StringTarget();
      target.flush();
      log.notice('low');
      log.message('shown');
      target.route().flush();
      log.fatal('discarded');`);
    expect(result).toEqual({ code: 0, stdout: 'shown\n', stderr: '' });
  });
});
