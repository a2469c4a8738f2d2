import { arg, CommandLine, type CommandLineOptions, createRoot, parseCommandLine } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { plant } from './support.ts';

function program() {
  const tree = plant();
  const { root, pump, calls, note } = tree;
  const noting = (name: string) => (value: unknown) => note(name)([JSON.stringify(value)]);
  root.variable('verbose', {
    doc: 'Says more.',
    type: arg.boolean(),
    get: () => false,
    set: noting('verbose'),
  });
  pump.variable('wet', { type: arg.boolean(), get: () => true });
  pump.variable('zones', { type: arg.array(arg.int()), get: () => [1], set: noting('zones') });
  pump.command('heat', { args: [arg.boolean()], run: note('heat') });
  pump.command('flush', { args: [arg.int({ name: 'litres', default: 3 })], run: note('flush') });
  const options = { root, write: (text: string) => void calls.push(text) };
  const parse = async (line: string, more: CommandLineOptions = {}): Promise<string[]> => {
    await parseCommandLine(line.split(' '), { ...options, ...more });
    return calls.splice(0);
  };
  return { ...tree, options, parse };
}

const short = { v: '--verbose', n: '--pump-name', r: { option: '--pump-run', takesValue: true } } as const;

describe('the conventions of options', () => {
  it.each([
    ['--verbose --no-verbose --verbose=off -v', 'verbose:true verbose:false verbose:false verbose:true'],
    ['--pump-heat --no-p-h --pump-heat off', 'heat:true heat:false heat:false'],
    ['--pump-run 6 --pump-run -6 --pump-name - -vn x', 'run:6:fill run:-6:fill name:- verbose:true name:x'],
    ['--pump-flush --pump-flush 4', 'flush:3 flush:4'],
    ['--pump-zones= --pump-zones (7)', 'zones:[] zones:[7]'],
    ['--pump-name -v --pump-wet', 'P1\n verbose:true true\n'],
  ])('read %s', async (line, calls) => {
    expect((await program().parse(line, { short })).join(' ')).toBe(calls);
  });

  it.each([
    ['--pump-run', '--pump-run: needs a value'],
    ['--pump-run --verbose', '--pump-run: needs a value'],
    ['--pump-run fast', '--pump-run fast: argument syntax error'],
    ['--pump-stop now', 'now: not an option'],
    ['--no-verbose=1', 'takes no value'],
    ['--no-pump-name', '--pump-name is not a boolean'],
    ['--no-pump-wet', 'not a boolean that can be set'],
    ['--no-such', '--no-such: unknown option'],
    ['--pump-zones=#1', "'#' needs quotes"],
    ['--help=zz', 'no option starts with --zz'],
  ])('refuse %s', async (line, message) => {
    await expect(program().parse(line)).rejects.toThrow(message);
  });

  it('leave the word after a flag to the non-options', async () => {
    const nonOptions: string[] = [];
    const calls = await program().parse('--verbose a --pump-flush 4 --pump-run 2 c', { nonOptions });
    expect(calls).toEqual(['verbose:true', 'flush:3', 'run:2:fill']);
    expect(nonOptions).toEqual(['a', '4', 'c']);
  });

  it('leave the word after a variable to the non-options', async () => {
    const nonOptions: string[] = [];
    const calls = await program().parse('--pump-name a -n b --pump-zones c --pump-name=d', {
      nonOptions,
      short,
    });
    expect(calls).toEqual(['P1\n', 'P1\n', '(1)\n', 'name:d']);
    expect(nonOptions).toEqual(['a', 'b', 'c']);
  });

  it("put the tree's own names first", async () => {
    const { root, note, parse } = program();
    for (const name of ['no-verbose', 'help']) root.command(name, { run: note(name) });
    expect(await parse('--no-verbose --help')).toEqual(['no-verbose', 'help']);
  });

  it('keep a value with its option through partial passes', async () => {
    const { root, log, calls, note, options } = program();
    const line = new CommandLine('--late 1 --pump-run 2 --log-level 3 --no-verbose'.split(' '), options);
    await line.parse(log);
    root.command('late', { args: [arg.int()], run: note('late') });
    await line.parse();
    expect(calls).toEqual(['level:3', 'late:1', 'run:2:fill', 'verbose:false']);
  });

  it('follow a link to its own directory 4,000 times', async () => {
    const { pump, parse } = program();
    pump.link('self', pump);
    expect(await parse(`--pump-${'self-'.repeat(4000)}stop`)).toEqual(['stop']);
    await expect(parse(`--pump-${'s-e-'.repeat(4000)}x`)).rejects.toThrow('ambiguous option');
    await expect(parse(`--no-pump-${'self-'.repeat(4000)}x`)).rejects.toThrow('unknown option');
  });
});

describe('--help', () => {
  it('lists the tree in the last pass, and stops', async () => {
    const { pump, log, calls, options } = program();
    pump.link('self', pump);
    const line = new CommandLine(['--help', '--pump-stop'], { ...options, short });
    await line.parse(log);
    expect(calls).toEqual([]);
    await expect(line.parse()).rejects.toMatchObject({ code: 'ERR_CONSOLE_HELP' });
    expect(calls).toMatchInlineSnapshot(`
      [
        "Options:
        --log-level=<int>
        --pump-flush[=[litres:int=3]]
        --[no-]pump-heat
        --pump-name=<string>
        --pump-run=<int> [string=fill]
        --pump-stop
        --pump-wet
        --pump-zones=<array<int>>
        --[no-]verbose                  Says more.
        --help[=<start>]                Lists the options, or those whose names start so.

      Short options:
        -v          --verbose
        -n          --pump-name
        -r <value>  --pump-run=<value>
      ",
      ]
    `);
  });

  it('lists what links expose, and only the start that is asked for', async () => {
    const { pump, log, calls, parse } = program();
    const root = createRoot();
    root.link('journal', log);
    root.link('pump', pump);
    await expect(parse('--help jour', { root })).rejects.toMatchObject({ code: 'ERR_CONSOLE_HELP' });
    expect(calls.join().match(/--[\w-]+/g)).toEqual(['--journal-level', '--help']);
  });
});
