import { describe, expect, test } from 'vitest';
import { MAX_TYPE_AHEAD } from '../../../../src/console/network/terminal/input.js';
import { connect, DUMB, idle, introduction, raw, XTERM } from './support.ts';

test('a capable terminal is offered echo', async () => {
  const { io } = await connect();
  expect(Buffer.from(io.commands)).toEqual(
    raw('\xff\xfd\x18\xff\xfd\x1f\xff\xfa\x18\x01\xff\xf0\xff\xfb\x03\xff\xfb\x01'),
  );
});

test.each([
  ['a silent peer', raw(''), '\n'],
  ['a dumb terminal', DUMB, '\r\n'],
  ['a terminal without a type', raw('\xff\xfc\x18'), '\r\n'],
  ['a terminal that refuses echo', Buffer.concat([introduction('vt100'), raw('\xff\xfe\x01')]), '\r\n'],
])('%s gets plain lines', async (_name, greeting, end) => {
  const { io, terminal, enter } = await connect(greeting);
  const line = enter('a\tb\r\nlast');
  terminal.write('log\n');
  expect(await line).toBe('a\tb');
  expect(io.text).toBe(`$ ${end}log${end}$ `);
  io.send(null);
  expect([await terminal.readLine(''), await terminal.readLine('')]).toEqual(['last', null]);
});

test('a repeated request is refused once', async () => {
  const { io } = await connect();
  io.commands.length = 0;
  io.send(raw('\xff\xfd\x22\xff\xfe\x22\xff\xfd\x01'.repeat(50)));
  await idle();
  expect(io.commands).toEqual([255, 252, 0x22]);
});

describe.each([
  ['editing', XTERM],
  ['plain', DUMB],
])('%s', (_name, greeting) => {
  test('takes every line end, and UTF-8 byte by byte', async () => {
    const { io, terminal } = await connect(greeting);
    io.send(...[...Buffer.from('é\r\0日\r\n😀\nx\r')].map((byte) => Buffer.of(byte)));
    for (const line of ['é', '日', '😀', 'x']) expect(await terminal.readLine('')).toBe(line);
  });

  test('refuses a long line, and runs no part of it', async () => {
    const { enter } = await connect(greeting, { maxLineLength: 3 });
    await expect(enter('abcdef')).rejects.toThrow('line longer than 3 characters');
    expect(await enter('g\rxyz\r')).toBe('xyz');
  });

  test('keeps lines typed ahead, and stops reading at a bound', async () => {
    const { io, terminal } = await connect(greeting);
    const lines = Array.from({ length: 1000 }, (_, index) => `${index}`.padStart(63, '0'));
    io.send(...lines.map((line) => `${line}\n`));
    await idle();
    expect(io.unread).toHaveLength(1000 - MAX_TYPE_AHEAD / 64);
    for (const line of lines) expect(await terminal.readLine('')).toBe(line);
  });

  test('passes on a failure to read', async () => {
    const { io, terminal } = await connect(greeting);
    io.send('half', new Error('reset'));
    await expect(terminal.readLine('')).rejects.toThrow('reset');
    expect(await terminal.readLine('')).toBeNull();
  });
});
