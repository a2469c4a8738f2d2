import { CommandLine, ConfigBundle, ConfigFile, createRoot } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { plant, saved } from './support.ts';

describe('bundles', () => {
  it('run their sources in order, each in its own root if it has one', async () => {
    const { root, pump, calls } = plant();
    const bundle = new ConfigBundle({ root }).add(
      new ConfigFile(saved('pump/name file;')),
      new CommandLine(['--name=option'], { root: pump }),
    );
    await bundle.parse();
    expect(calls).toEqual(['name:file', 'name:option']);
  });
});

describe('partial parsing', () => {
  it('runs each command once, in the pass for where it really is', async () => {
    const { root, pump, log, calls, note } = plant();
    log.link('halt', pump.get('stop'));
    root.link('loud', log.get('level'));
    const output: string[] = [];
    const bundle = new ConfigBundle({ root, write: (text) => output.push(text) }).add(
      new ConfigFile(saved('echo hi; log { halt; level 1; } late { go; } loud 2; pump { /log/level 3; }')),
      new CommandLine(['--late-go', '--loud=4', '--log-halt']),
    );
    await bundle.parse(log);
    await bundle.parse(log);
    expect(calls.splice(0)).toEqual(['level:1', 'level:2', 'level:3', 'level:4']);
    expect([bundle.parsed(log), bundle.parsed(pump)]).toEqual([true, false]);
    root.directory('late').command('go', { run: note('go') });
    await bundle.parse();
    expect([calls, output]).toEqual([['stop', 'go', 'go', 'stop'], ['hi\n']]);
  });

  it('reports unknown paths in its own directory, and cd into a skipped one', async () => {
    const { root, log } = plant();
    const file = (text: string) => new ConfigFile(saved(text), { root });
    await expect(file('log/nope;').parse(log)).rejects.toThrow('invalid path');
    await expect(new CommandLine(['--log-x'], { root }).parse(log)).rejects.toThrow('unknown option');
    await expect(file('cd pump; stop;').parse(log)).rejects.toThrow("invalid directory 'pump'");
    await expect(file('cd log; level 1; cd /;').parse(log)).resolves.toBeUndefined();
  });

  it('runs a block with the command that heads it', async () => {
    const { root, log, calls, note } = plant();
    const target = createRoot();
    target.command('open', { run: note('open') });
    log.command('target', { run: () => target });
    const file = new ConfigFile(saved('log/target { open; } pump/stop;'), { root });
    await file.parse(log);
    expect(calls).toEqual(['open']);
    await file.parse();
    expect(calls).toEqual(['open', 'stop']);
  });
});
