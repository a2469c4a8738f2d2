import { PassThrough } from 'node:stream';
import {
  arg,
  ConfigBundle,
  createRoot,
  execute,
  parseCommandLine,
  parseFile,
  runArgs,
  userLoop,
} from 'polysock/console';
import { expect, it } from 'vitest';
import { saved } from './config/support.ts';

function tree() {
  const root = createRoot();
  const calls: number[] = [];
  const controller = new AbortController();
  root.command('note', { args: [arg.int()], run: ([value]) => void calls.push(value) });
  root.command('fail', { run: () => Promise.reject(new Error('jam')) });
  root.command('abort', { run: () => controller.abort('enough') });
  return { root, calls, signal: controller.signal };
}

it.each([
  ['note (', '--note=(', 'ERR_CONSOLE_ARGUMENT', 'ERR_CONSOLE_SYNTAX'],
  ['absent', '--absent', 'ERR_CONSOLE_PATH', 'ERR_CONSOLE_PATH'],
  ['note', '--note', 'ERR_CONSOLE_ARGUMENT', 'ERR_CONSOLE_ARGUMENT'],
  ['fail', '--fail', 'ERR_CONSOLE_COMMAND', 'ERR_CONSOLE_COMMAND'],
])('gives %s and %s their codes', async (text, option, optionCode, code) => {
  const { root } = tree();
  expect((await execute(text, { root })).error?.code).toBe(code);
  await expect(parseFile(saved(text), { root })).rejects.toMatchObject({ code });
  await expect(parseCommandLine([option], { root })).rejects.toMatchObject({ code: optionCode });
});

it("gives an unreadable file its code, and the system's error as the cause", async () => {
  await expect(parseFile(`${saved('')}.absent`)).rejects.toMatchObject({
    code: 'ERR_CONSOLE_FILE',
    cause: { code: 'ENOENT' },
  });
});

it.each(['note 1; . {', 'note 1; }'])('runs nothing of %s', async (text) => {
  const { root, calls } = tree();
  expect([(await execute(text, { root })).error?.code, calls]).toEqual(['ERR_CONSOLE_SYNTAX', []]);
});

it('keeps control characters of a path out of the message', async () => {
  expect((await execute('"\\x1b[2J"', { root: createRoot() })).error?.reason).toBe(
    "invalid path '\\u001b[2J'",
  );
});

it.each<[string, (options: Parameters<typeof execute>[1]) => Promise<unknown>]>([
  ['execute', (options) => execute('note 1; abort; note 2', options)],
  ['parseFile', (options) => parseFile(saved('note 1; abort; note 2'), options)],
  ['parseCommandLine', (options) => parseCommandLine(['--note=1', '--abort', '--note=2'], options)],
])('cancels %s before its next command', async (_, run) => {
  const { calls, ...options } = tree();
  await expect(run(options)).rejects.toBe('enough');
  expect(calls).toEqual([1]);
});

it('cancels a user loop that waits for input', async () => {
  const controller = new AbortController();
  const loop = userLoop(() => {}, { input: new PassThrough(), signal: controller.signal });
  controller.abort('enough');
  await expect(loop).rejects.toBe('enough');
});

const odd = { odd: true } as object;

it.each<[string, () => unknown]>([
  ['a type', () => arg.int(odd)],
  ['a directory', () => createRoot().directory('a', odd)],
  ['a command', () => createRoot().command('a', { run() {}, ...odd })],
  ['a raw command', () => createRoot().rawCommand('a', { run() {}, ...odd })],
  ['a variable', () => createRoot().variable('a', { type: arg.int(), object: { a: 1 }, key: 'a', ...odd })],
  ['a subcommand', () => runArgs([], (commands) => commands.command('a', { run() {}, ...odd }))],
  ['execute', () => execute('', odd)],
  ['a file', () => parseFile('a.conf', odd)],
  ['a command line', () => parseCommandLine([], odd)],
  ['a bundle', () => new ConfigBundle(odd)],
  ['a user loop', () => userLoop(() => {}, odd)],
])('refuses an unknown option of %s', async (_, make) => {
  await expect(async () => make()).rejects.toThrow('"odd" is not an option');
});
