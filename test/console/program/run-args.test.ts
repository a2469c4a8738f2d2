import { arg, runArgs, type Subcommands } from 'polysock/console';
import { describe, expect, expectTypeOf, it } from 'vitest';

function power(commands: Subcommands): void {
  commands.command('on', { description: 'Switches it on', run: (_, { outer }) => ['on', ...outer] });
}

function program(commands: Subcommands<[]>): void {
  commands.command('say', {
    aliases: ['s'],
    args: [arg.string({ name: 'text' }), arg.int({ default: 1 })],
    run(values) {
      expectTypeOf(values).toEqualTypeOf<[string, number]>();
      return values;
    },
  });
  commands.command('sum', { args: [arg.array(arg.int())], run: ([terms]) => terms.reduce((a, b) => a + b) });
  commands.command('pump', { args: [arg.int({ name: 'id' })], run: ([id]) => id, subcommands: power });
  commands.command('port', {
    subcommands(ports) {
      ports.match(arg.int({ min: 1, below: 1024 }), { run: ([port]) => `low ${port}`, subcommands: power });
      ports.match(arg.int(), {
        subcommands: (high) => high.otherwise({ run: (_, { outer: [port] }) => `high ${port.toFixed(1)}` }),
      });
      ports.otherwise({ args: [arg.string()], run: ([name]) => `named ${name}` });
    },
  });
}

async function run(...argv: string[]) {
  let output = '';
  const outcome = await runArgs(argv, program, { name: 'tool', write: (text) => (output += text) });
  return { value: undefined, ...outcome, output };
}

describe('runArgs', () => {
  it('dispatches nested subcommands with typed arguments', async () => {
    expect((await run('say', '/a b')).value).toEqual(['/a b', 1]);
    expect((await run('say', 'help', '2')).value).toEqual(['help', 2]);
    expect((await run('sum', '(1 2)')).value).toBe(3);
    expect((await run('sum', '1,2,3')).value).toBe(6);
    expect((await run('pump', '3', 'on')).value).toEqual(['on', 3]);
  });

  it('generates help, and runs no handler for it', async () => {
    expect((await run('help')).output).toContain('    tool say|s <text:string> [int=1]\n');
    const output = 'Usage:\n    tool pump <id:int>\n    tool pump <id:int> on\n        Switches it on\n';
    for (const line of ['help pump', 'pump help', 'pump 3 --help'])
      expect(await run(...line.split(' '))).toEqual({ status: 'help', output });
  });

  it('prints a mistake with the usages that come close', async () => {
    expect(await run('say')).toMatchObject({
      status: 'mistake',
      output: 'Error: invalid number of arguments\nUsage:\n    tool say|s <text:string> [int=1]\n',
    });
    expect((await run()).output).toContain('Error: subcommand expected');
    expect((await run('pump', 'x')).output).toContain('Error: argument syntax error');
  });

  it("passes on a handler's error", async () => {
    const failing = (commands: Subcommands) =>
      commands.otherwise({ run: () => Promise.reject(Error('jam')) });
    await expect(runArgs([], failing)).rejects.toThrow('jam');
  });

  it('matches aliases and constraints, the first winning', async () => {
    expect((await run('s', 'a')).value).toEqual(['a', 1]);
    expect((await run('port', '80', 'on')).value).toEqual(['on', 80]);
    expect((await run('port', '1024')).value).toBe('high 1024.0');
  });

  it("falls back to otherwise or the parent's handler, and refuses leftovers", async () => {
    expect((await run('port', 'ssh')).value).toBe('named ssh');
    expect((await run('port', '80')).value).toBe('low 80');
    expect((await run('pump', '3', 'off')).output).toContain('Error: unknown subcommand off');
    expect((await run('pump', '3', 'on', 'now')).output).toContain('Error: unexpected now');
  });
});
