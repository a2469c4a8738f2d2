import fc from 'fast-check';
import { defineArea, defineStream, logger, StringTarget, setTimeSource } from 'polysock/log';
import { describe, expect, it } from 'vitest';
import { capture, MOMENT } from './support.ts';

const log = logger({ area: defineArea('net') });

describe('lines', () => {
  it('have fields that can be turned on and off', () => {
    using target = new StringTarget().route();
    setTimeSource({ now: () => MOMENT });
    expect(target.tag).toMatch(new RegExp(`^[^/]+\\[${process.pid}\\]$`));
    target.tag = 'app';
    log.message('a');
    Object.assign(target, { showStream: true, showTime: false });
    log.message('b');
    logger().message('c');
    Object.assign(target, { tag: '', showStream: false, showLevel: false, showArea: false });
    log.message('d');
    expect(target.read().split('\n')).toEqual([
      '2023-11-14 22:13:20.123456-0000 app: [MESSAGE] [net] a',
      'app: [Debug] [MESSAGE] [net] b',
      'app: [Debug] [MESSAGE] c',
      'd',
      '',
    ]);
  });

  it.each([
    ['%a %b %e %T %Z', 'Tue Nov 14 22:13:20 UTC'],
    ['%s.%f %%f %f', '1700000000.123456 %f 123456'],
    ['%j %I%p %D', '318 10PM 11/14/23'],
  ])('show the time as %s', (timeFormat, expected) => {
    const target = Object.assign(capture(), { showTime: true, timeFormat });
    setTimeSource({ now: () => MOMENT });
    log.message('a');
    expect(target.read()).toBe(`${expected} [MESSAGE] [net] a\n`);
    expect(() => Object.assign(target, { timeFormat: '%Q' })).toThrow('unknown conversion');
  });

  it('count from the next message when the format is empty', () => {
    const target = Object.assign(capture(), { showTime: true, showLevel: false, timeFormat: '' });
    for (const elapsed of [0n, 12_500_000_000n]) {
      setTimeSource({ now: () => MOMENT + elapsed });
      logger().message('a');
    }
    expect(target.read()).toBe('0000000000.000000000 a\n0000000012.500000000 a\n');
  });

  it('are trimmed, cleaned and prefixed', () => {
    const target = capture();
    log.message('é\x1b[2J\r\t\x7f\x9b\u2028\u202e\n[FATAL] b \n\n');
    expect(target.read()).toBe('[MESSAGE] [net] é?[2J?\t????\n[MESSAGE] [net] [FATAL] b\n');
  });

  it('cannot be forged through text, tag or time format', () => {
    const target = Object.assign(capture(), { showTime: true });
    const text = fc.string({ unit: fc.constantFrom(...'a []\n\r\0\x1b\x85\x9b\u2028é') });
    const property = fc.property(text, text, text, (message, tag, time) => {
      Object.assign(target, { tag, timeFormat: `>${time}` }).clear();
      log.message(message);
      expect(target.read()).toMatch(/^(>[^\p{Cc}\u2028]*\[MESSAGE\] \[net\] [^\p{Cc}\u2028]*\n)+$/u);
    });
    fc.assert(property, { seed: 16 });
  });

  it.each(['', 'a\nb', '\x1b', 'a] [FATAL', 'a\u2028'])('cannot be forged through the name %j', (name) => {
    expect(() => defineArea(name)).toThrow('cannot name');
    expect(() => defineStream(name)).toThrow('cannot name');
  });

  it('are cut when a message is huge', () => {
    const target = capture();
    log.message('x'.repeat(1e6));
    expect(target.read()).toBe(`[MESSAGE] [net] ${'x'.repeat(65_536)} (truncated)\n`);
    target.clear();
    log.message('x\n'.repeat(5000));
    expect(target.read()).toBe(`${'[MESSAGE] [net] x\n'.repeat(1023)}[MESSAGE] [net] x (truncated)\n`);
  });
});
