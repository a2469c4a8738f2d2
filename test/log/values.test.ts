import fc from 'fast-check';
import { INet4SocketAddress } from 'polysock';
import { defineArea, logger, StringTarget, setTimeSource } from 'polysock/log';
import { describe, expect, it } from 'vitest';
import { capture, MOMENT } from './support.ts';

const log = logger();
const text = () => Object.assign(capture(), { showLevel: false });
const json = () => Object.assign(capture(), { lineFormat: 'json' });

function failure(): Error {
  const cause = Object.assign(new TypeError('inner\x1b[2J'), { code: 'EIO', request: { token: 'secret' } });
  return new Error('outer', { cause });
}

describe('text lines', () => {
  it.each<[unknown, string]>([
    ['a\tb\r\nc', 'a\tb\nc'],
    [{ a: 1, b: { c: ['x'] } }, "{ a: 1, b: { c: [ 'x' ] } }"],
    [[{ a: 1 }], '[ { a: 1 } ]'],
    [new Map([[1, 2]]), 'Map(1) { 1 => 2 }'],
    [Object.create(null), '[Object: null prototype] {}'],
    [() => ({ a: '\u202e' }), "{ a: '?' }"],
    [INet4SocketAddress.parse('127.0.0.1:80'), '127.0.0.1:80'],
    [undefined, 'undefined'],
  ])('show value %#', (value, expected) => {
    const target = text();
    log.message(value);
    expect(target.read()).toBe(`${expected}\n`);
  });

  it("show an error's stack, code and cause, and none of the objects that it holds", () => {
    const target = text();
    log.message(failure());
    expect(target.read()).toMatch(
      /^Error: outer\n( {4}at .*\n)+Caused by: TypeError: inner\?\[2J\n( {4}at .*\n)+ {4}{ code: EIO }\n$/,
    );
  });

  it('show a message that was changed after the stack was taken', () => {
    const target = text();
    log.message(Object.assign(new Error(), { stack: 'Error: old', message: 'new' }));
    expect(target.read()).toBe('Error: new\nError: old\n');
  });

  it('survive a getter that throws', () => {
    const target = text();
    log.message(Object.defineProperty(new Error(), 'cause', { get: () => JSON.parse('') }));
    expect(target.read()).toContain('threw');
  });
});

describe('JSON lines', () => {
  it('have the fields of a text line', () => {
    using target = Object.assign(new StringTarget(), { lineFormat: 'json', tag: 'app[7]', showStream: true });
    target.route();
    setTimeSource({ now: () => MOMENT });
    logger({ area: defineArea('net') }).message('{"a":1}');
    expect(JSON.parse(target.read())).toEqual({
      time: '2023-11-14T22:13:20.123456Z',
      level: 'MESSAGE',
      stream: 'Debug',
      area: 'net',
      program: 'app',
      pid: 7,
      message: '{"a":1}',
    });
    expect(() => Object.assign(target, { lineFormat: 'xml' })).toThrow('"lineFormat" must be one of');
  });

  it('give any text back, from one harmless line', () => {
    const target = json();
    const unit = fc.constantFrom(...'a "\\{},:%\n\r\t\0\x1b\x7f\x9b\u2028\u202eé😀\ud800');
    const property = fc.property(fc.string({ unit }), (message) => {
      target.clear();
      log.message(message);
      expect(target.read()).toMatch(/^[^\p{Cc}\p{Cs}\u2028\u202e]+\n$/u);
      expect(JSON.parse(target.read())).toEqual({ level: 'MESSAGE', message });
    });
    fc.assert(property, { seed: 18 });
  });

  it("have an error's stack, code, cause and members", () => {
    const target = json();
    const error = failure();
    log.message(new AggregateError([error, 5], 'all'));
    const cause = { name: 'TypeError', message: 'inner\x1b[2J', stack: expect.any(String), code: 'EIO' };
    const line = JSON.parse(target.read());
    expect(line.message).toBe('all');
    expect(line.error.errors).toEqual([{ name: 'Error', message: 'outer', stack: error.stack, cause }, '5']);
  });

  it('stay valid and bounded for huge text, and for causes without end', () => {
    const target = json();
    const circular = new Error('a');
    circular.cause = circular;
    let long = new Error('root');
    for (let i = 0; i < 100; i++) long = new Error('link', { cause: long });
    for (const value of ['x'.repeat(1e6), circular, long]) log.message(value);
    const lines = target.read().trimEnd().split('\n');
    const [huge, loop] = lines.map((line) => JSON.parse(line));
    expect(huge.message).toBe(`${'x'.repeat(65_536)} (truncated)`);
    expect(loop.error.cause).toBe('(repeated)');
    expect(lines[2]?.match(/"cause":/g)).toHaveLength(16);
  });
});
