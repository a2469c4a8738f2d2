import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { arg, userLoop } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { startScript } from '../../support/subprocess.ts';

async function session(input: Readable) {
  let output = '';
  const value = await userLoop<number>(
    (commands, loop) => {
      commands.command('say', { args: [arg.string()], run: ([text], { print }) => print(text) });
      commands.command('list', {
        args: [arg.array(arg.string())],
        run: ([all], { print }) => print(`${all}`),
      });
      commands.command('quit', { args: [arg.int()], run: ([code]) => loop.quit(code) });
      commands.command('edit', {
        async run(_, { print }) {
          const result = await userLoop<string>((inner, editor) => {
            inner.command('done', { run: () => editor.quit('saved') });
            inner.command('abort', { run: () => loop.quit(9) });
          });
          print(`${result}`);
        },
      });
    },
    { input, write: (text) => (output += text) },
  );
  return { value, output };
}

describe('userLoop', () => {
  it('dispatches lines until quit, and leaves the rest for the next loop', async () => {
    const input = Readable.from(['say "a b"\r\n\nsay /it\'s\nlist (a "b)")\nqu', 'it 3\nsay later']);
    expect(await session(input)).toEqual({ value: 3, output: "a b\n/it's\na,b)\n" });
    expect(await session(input)).toEqual({ value: undefined, output: 'later\n' });
  });

  it('goes on after mistakes', async () => {
    const { value, output } = await session(Readable.from(['nope\nsay "a\nquit 1\n']));
    expect(value).toBe(1);
    expect(output).toMatch(/^Error: unknown subcommand nope\nUsage:.*Error: '"' expected\n$/s);
  });

  it('nests, and an inner handler can quit the outer loop', async () => {
    const input = Readable.from(['edit\ndone\nedit\nabort\nsay never\n']);
    expect(await session(input)).toEqual({ value: 9, output: 'saved\nundefined\n' });
  });

  it('can be quit while it waits', async () => {
    const input = new PassThrough();
    expect(await userLoop<number>((_, loop) => setImmediate(() => loop.quit(4)), { input })).toBe(4);
  });

  it('rejects if the input fails or a line has no end', async () => {
    const input = new PassThrough();
    setImmediate(() => input.destroy(new Error('gone')));
    await expect(session(input)).rejects.toThrow('gone');
    await expect(session(Readable.from(['a'.repeat(70_000)]))).rejects.toThrow('line longer than 65536');
  });

  it('lets the process end while standard input is open', async () => {
    const script = `import { userLoop } from 'polysock/console';
      process.exitCode = await userLoop((commands, loop) => commands.command('q', { run: () => loop.quit(7) }));`;
    const { child } = startScript(script);
    child.stdin.write('q\n');
    expect((await once(child, 'exit'))[0]).toBe(7);
  }, 10_000);
});
