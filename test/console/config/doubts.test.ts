import { once } from 'node:events';
import { UDPv4ClientSocketHandle } from 'polysock';
import {
  arg,
  ConfigBundle,
  ConfigFile,
  createRoot,
  execute,
  parseCommandLine,
  parseFile,
  serveDatagramConsole,
} from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { startScript } from '../../support/subprocess.ts';
import { recordWarnings } from '../../support/warnings.ts';
import { start, tcp } from '../network/support.ts';
import { failureOf, outputOf, read } from '../support.ts';
import { saved } from './support.ts';

function setting() {
  const root = createRoot();
  const values: string[] = [];
  root.rawCommand('set', {
    run: (args) =>
      void values.push(
        [...args]
          .flat()
          .map(({ text }) => text)
          .join(' '),
      ),
  });
  return { root, values, warnings: recordWarnings() };
}

describe('doubtful text', () => {
  it.each([
    [String.raw`set "C:\Users\me";`, 'C:Usersme', '1:5: a backslash'],
    [String.raw`set "C:\temp\new";`, 'C:\temp\new', '1:5: a backslash'],
    [String.raw`set '\d+';`, 'd+', '1:5: a backslash'],
    [String.raw`set "\u12";`, 'u12', '1:5: a backslash'],
    [String.raw`set "\xc3\xa9";`, 'Ã©', '1:5: each \\x'],
    ['set p@ss#word;', 'p@ss', "1:9: '#' starts a comment"],
    ['set #ff0000;', '', "1:5: '#' starts a comment"],
    ['set (1,5 2,25);', '1 , 5 2 , 25', '1:7: a comma'],
    ['set (1,000 2,500);', '1 , 000 2 , 500', '1:7: a comma'],
    ['set (1,5, 2,25);', '1 , 5 , 2 , 25', '1:7: a comma'],
    ['set 1,000;', '1 000', '1:6: a comma'],
    ['set /;', '', "1:1: the '/'"],
  ])('%s reads as ever, with a warning, and strict refuses it', async (text, value, message) => {
    const { root, values, warnings } = setting();
    const path = saved(text);
    await parseFile(path, { root });
    expect(warnings).toEqual([[expect.stringContaining(`${path}:${message}`), { code: 'POLYSOCK_CONFIG' }]]);
    expect(await (await start(tcp, { root })).script(text)).toContain(`warning: ${message}`);
    expect(values.splice(0)).toEqual([value, value]);
    await expect(parseFile(path, { root, strict: true })).rejects.toThrow(`${path}:${message}`);
    expect(await (await start(tcp, { root, strict: true })).script(text)).toContain(`error: ${message}`);
    expect((await execute(text, { root, strict: true })).error?.message).toContain(message);
    expect([values, warnings.length]).toEqual([[], 1]);
  });

  it('is not found in plain text', async () => {
    const { root, values } = setting();
    const text = String.raw`set "C:\\Users" "a\tb\"" (1,2,3) (1, 5) (1,5) (a,b c) "#" # a; b
      ;#set 1;
      set (1 (2,3));`;
    await parseFile(saved(text), { root, strict: true });
    expect(values).toHaveLength(2);
  });

  it('stops a strict file before anything runs, and a bundle passes strict on', async () => {
    const { root, values } = setting();
    const bundle = new ConfigBundle({ root, strict: true }).add(new ConfigFile(saved('set 1; set a#b')));
    await expect(bundle.parse()).rejects.toMatchObject({ code: 'ERR_CONSOLE_SYNTAX' });
    expect(values).toEqual([]);
  });

  it('warns once, however many passes there are', async () => {
    const { root, warnings } = setting();
    const file = new ConfigFile(saved('set a#b'), { root });
    await file.parse(root.directory('other'));
    await file.parse();
    expect(warnings).toHaveLength(1);
  });

  it('is found in options and datagrams', async () => {
    const { root, values, warnings } = setting();
    await parseCommandLine(['--set=(1,5 2,25)'], { root });
    await expect(parseCommandLine(['--set=a#b'], { root, strict: true })).rejects.toThrow("'#' starts");
    for (const strict of [false, true]) {
      await using server = await serveDatagramConsole({ root, port: 0, strict });
      await using client = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
      await client.writeTo(String(server.local()), 'set 1; set a#b');
      expect(String(await client.read())).toContain(`${strict ? 'error' : 'warning'}: 1:13: '#'`);
    }
    expect([values, warnings.length]).toEqual([['1 , 5 2 , 25', '1', 'a'], 1]);
  });
});

it('\\u gives a character', async () => {
  expect(await read(arg.string(), String.raw`"caf\u00e9 \ud83d\ude00 \u{1F600} \\u00e9"`)).toBe(
    'café 😀 😀 \\u00e9',
  );
});

it.each([
  'set /var/log/app.log',
  'set 10.0.0.0/8',
  'set ./a',
  'set http://a',
  'list (10.0.0.0/8)',
  'set a=b',
])('the error for %j says to quote it', async (text) => {
  const { root } = setting();
  root.command('list', { args: [arg.array(arg.string())], run: () => {} });
  expect(await failureOf(root, text)).toMatch(/put an argument that contains '[/=]' in quotes$/);
});

it('help gives an overview of a directory without a doc', async () => {
  const root = createRoot();
  root.directory('pump', { doc: 'The pump.' });
  expect(await outputOf(root, 'help')).toMatch(
    /^In \/:\n {2}pump\/ {2}The pump\.\n\nBuilt-in commands:\n {2}help/,
  );
});

it('output into a closed pipe does not end the program', async () => {
  const source = `import { parseFile } from 'polysock/console';
    process.stdin.resume().on('end', async () => {
      for (let pass = 0; pass < 3; pass++) await parseFile(${JSON.stringify(saved('echo a; echo b;'))});
      process.exitCode = 7;
    });`;
  const { child } = startScript(source);
  await once(child.stdout.destroy(), 'close');
  child.stdin.end();
  expect((await once(child, 'exit'))[0]).toBe(7);
});
