import { expect, test, vi } from 'vitest';
import { connect, DELETE, DOWN, idle, LEFT, RIGHT, raw, UP, XTERM } from './support.ts';

test.each([
  ['Left and Right', `ac${LEFT}${LEFT}${LEFT}${RIGHT}b${RIGHT}${RIGHT}d`, 'abcd'],
  ['Ctrl-A and Ctrl-E', 'b\x01a\x05c', 'abc'],
  ['Home and End', 'd\x1b[Hc\x1b[Fe\x1bOHb\x1bOFf\x1b[1~a\x1b[4~g', 'abcdefg'],
  ['Backspace', '\x7fabc\x7f\b', 'a'],
  ['Backspace over whole characters', 'ae\u0301😀\x7f\x7f', 'a'],
  ['Delete and Ctrl-D', `${DELETE}abc\x04\x01${DELETE}\x04`, 'c'],
  ['Ctrl-K', `abc${LEFT}${LEFT}\x0b`, 'a'],
  ['Ctrl-C', 'abc\x03d', 'd'],
  ['Tab with one completion', 'x h\t', 'x help '],
  ['Tab with several', 's\t', 'stat'],
  ['Tab with none', 'q\t', 'q'],
  ['Tab inside the line', `hx${LEFT}\ty`, 'help yx'],
  ['unknown keys', 'a\x1b[15~\x1b[1;5P\0\x07\u009b\u202eb', 'ab'],
])('%s', async (_name, keys, line) => {
  const { enter, io } = await connect();
  expect(await enter(`${keys}\r\0`)).toBe(line);
  expect(io.screen.slice(-2)).toEqual([`$ ${line}`, '']);
});

test('Ctrl-Z signals nobody', async () => {
  using kill = vi.spyOn(process, 'kill').mockReturnValue(true);
  const { enter } = await connect();
  expect(await enter('a\x1a\r')).toBe('a');
  expect(kill).not.toHaveBeenCalled();
});

test('Ctrl-D on an empty line disconnects', async () => {
  const { enter } = await connect();
  expect([await enter('\x04'), await enter('a\r')]).toEqual([null, null]);
});

test('Ctrl-L clears the screen and keeps the input', async () => {
  const { enter, io } = await connect();
  await enter('ab\x0c\r');
  expect(io.text).toContain('\x1b[H\x1b[2J$ ab');
});

test('Tab lists several completions, and keeps what was typed', async () => {
  const { enter, io } = await connect(XTERM, { complete: () => ({ start: 0, completions: ['a/x', 'b/x'] }) });
  await enter('/x\t\r');
  expect(io.screen).toEqual(['$ /x', 'a/x  b/x', '$ /x', '']);
});

test('Enter on an empty line repeats the previous', async () => {
  const { enter } = await connect();
  expect([await enter('\r'), await enter('a\r'), await enter('\r')]).toEqual(['', 'a', 'a']);
});

test('each client has 1024 lines of history', async () => {
  const { enter } = await connect();
  for (let line = 0; line < 1030; line++) await enter(`${line}\r`);
  expect(await enter(`${UP.repeat(2000)}\r`)).toBe('6');
  expect(await enter(`${UP}${UP}${UP}${DOWN}\r`)).toBe('1029');
  expect(await enter(`draft${UP}${DOWN}${DOWN}\r`)).toBe('draft');
  expect(await (await connect()).enter(`${UP}\r`)).toBe('');
});

test('output redraws the prompt, the input and the cursor', async () => {
  const { enter, io, terminal } = await connect();
  const line = enter(`a日本${LEFT}`);
  await idle();
  terminal.write('one\ntwo\x1b');
  expect(io.screen).toEqual(['one', 'two?', '$ a日本\x1b[2D']);
  terminal.close();
  expect(await line).toBeNull();
});

test('a long line scrolls within the window, which may be resized', async () => {
  const { enter, io } = await connect();
  const line = enter(`${'a'.repeat(60)}z`);
  await idle();
  expect(io.screen).toEqual([`${'a'.repeat(38)}z`]);
  io.send(raw('\xff\xfa\x1f\0\xff\xff\0\x18\xff\xf0'));
  await idle();
  expect(io.screen).toEqual([`$ ${'a'.repeat(60)}z`]);
  io.send(null);
  expect(await line).toBeNull();
});

test('a flood of keys on a long line lets the rest of the program run', async () => {
  const { enter } = await connect(XTERM, { maxLineLength: 1000 });
  const line = enter(`${'a'.repeat(900)}${'\x01\x05'.repeat(50)}\r`);
  expect(await Promise.race([line, idle().then(() => 'others ran')])).toBe('others ran');
  expect(await line).toHaveLength(900);
});
