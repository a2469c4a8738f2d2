import { CommandLine, parseCommandLine } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { plant } from './support.ts';

const short = {
  v: '--log-level=9',
  s: '--pump-stop',
  r: { option: '--pump-run', takesValue: true },
} as const;

async function callsOf(...argv: string[]): Promise<string[]> {
  const { root, calls } = plant();
  await parseCommandLine(argv, { root, short, write: (text) => calls.push(text) });
  return calls;
}

describe('program options', () => {
  it('name commands, also by prefixes', async () => {
    expect(await callsOf('--pump-run=1', '--p-r=2')).toEqual(['run:1:fill', 'run:2:fill']);
    for (const option of ['--pump', '--pump-', '--pump-stop-now', '--=1', '--__proto__'])
      await expect(callsOf(option)).rejects.toThrow(`${option}: unknown option`);
  });

  it('take the longest piece, and refuse a tie', async () => {
    const { root, pump, calls, note } = plant();
    root.directory('pump-two').command('dry-run', { run: note('dry') });
    pump.command('start', { run: note('start') });
    await parseCommandLine(['--pump-two-dry-run', '--pump-t-d', '--pump-sta'], { root });
    expect(calls).toEqual(['dry', 'dry', 'start']);
    await expect(parseCommandLine(['--pump-st'], { root })).rejects.toThrow('ambiguous option: start, stop');
  });

  it('pass a single token verbatim, and tokenize the rest', async () => {
    expect(
      await callsOf('--pump-name=/a b="c";#', '--pump-name=', '--pump-name', '--pump-run=6 "a b"'),
    ).toEqual(['name:/a b="c";#', 'name:', 'P1\n', 'run:6:a b']);
    await expect(callsOf('--pump-run=1; stop')).rejects.toThrow("';' needs quotes");
    await expect(callsOf('--pump-run=1 (a')).rejects.toThrow("')' expected");
  });

  it('have short aliases, which cluster', async () => {
    expect(await callsOf('-r5', '-r', '-6', '-vsr7')).toEqual([
      'run:5:fill',
      'run:-6:fill',
      'level:9',
      'stop',
      'run:7:fill',
    ]);
    await expect(callsOf('-vx')).rejects.toThrow('-vx: unknown option -x');
    await expect(callsOf('-vr')).rejects.toThrow('-vr: -r needs a value');
    expect(() => new CommandLine([], { short: { vv: '--log' } })).toThrow(TypeError);
  });

  it('collect non-options afresh on each pass', async () => {
    const { root, log, calls } = plant();
    const nonOptions = ['stale'];
    const options = new CommandLine(['a', '-s', '-', '--', '-v', '--'], { root, short, nonOptions });
    await options.parse(log);
    await options.parse();
    expect([nonOptions, calls]).toEqual([['a', '-', '-v', '--'], ['stop']]);
  });

  it('name the offending argument', async () => {
    await expect(callsOf('-s', 'a\x1b')).rejects.toThrow('a\\u001b: not an option');
    await expect(callsOf('-r', 'fast')).rejects.toThrow('-r fast: argument syntax error');
  });
});
