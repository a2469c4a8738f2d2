import { type Arg, ArgumentError, arg, createRoot, execute, type Token } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { failureOf, outputOf } from '../support.ts';

describe('commands', () => {
  it('execute gives the value, the output or the error', async () => {
    const root = createRoot();
    const cause = new Error('broken');
    root.command('go', {
      async run(_, context) {
        context.print(`${context.root === root} ${context.client}`);
        return 7;
      },
    });
    root.command('fail', { run: () => Promise.reject(cause) });
    expect(await execute('go', { root })).toEqual({
      value: 7,
      output: 'true undefined\n7\n',
      error: undefined,
    });
    const { output, error } = await execute('echo a; fail; echo b', { root });
    expect([output, error?.message, error?.cause]).toEqual(['a\n', '1:9: broken', cause]);
    expect(await failureOf(createRoot(), 'go')).toBe("invalid path 'go'");
  });

  it.each<[unknown, string]>([
    [undefined, ''],
    [false, 'false\n'],
    ['two words\n', 'two words\n'],
    [['a b', [1n]], '("a b" (1))\n'],
    [new Map([['a', new Set([1])]]), '(a=(1))\n'],
    [Buffer.of(27), 'x"1b"\n'],
    [{ a: 1 }, '{ a: 1 }\n'],
  ])('prints the result %o', async (result, output) => {
    const root = createRoot();
    root.command('get', { run: () => result });
    expect(await outputOf(root, 'get')).toBe(output);
  });

  it('raw commands read their own arguments', async () => {
    const root = createRoot();
    root.rawCommand('flat', { run: (args) => args.tokens.map(({ text }) => text).join('|') });
    root.rawCommand('one', {
      run(args) {
        const { length } = args.next();
        args.finish();
        return length;
      },
    });
    expect(await outputOf(root, 'flat a (b c); one (a b)')).toBe('a|(|b|c|)\n2\n');
    for (const text of ['one', 'one a b'])
      expect(await failureOf(root, text)).toBe('invalid number of arguments');
  });

  it('typed commands check their arguments, and take parsers and formatters', async () => {
    const root = createRoot();
    root.command('hex', { args: [arg.int()], run: ([n]) => n, format: (n) => n.toString(16) });
    root.command('many', {
      args: [arg.int({ parse: (tokens) => tokens.length })],
      run: ([n]) => n > 2,
      format: arg.boolean({ style: 'yes/no' }),
    });
    expect(await outputOf(root, 'hex 255; many (a b c)')).toBe('ff\nyes\n');
    for (const text of ['hex', 'hex 1 2'])
      expect(await failureOf(root, text)).toBe('invalid number of arguments');
    expect(await failureOf(root, 'hex z')).toBe('argument syntax error: z is not an integer');
  });

  it('overloads are tried in order', async () => {
    const root = createRoot();
    root.command('f', {
      args: [arg.int()],
      run([n]) {
        if (n === 0) throw new ArgumentError();
        if (n === 1) throw new Error('one');
        return 'int';
      },
    });
    root.command('f', { args: [arg.float()], run: () => 'float' });
    expect(await outputOf(root, 'f 2; f 2.5; f 0')).toBe('int\nfloat\nfloat\n');
    expect(await failureOf(root, 'f 1')).toBe('one');
    expect(await failureOf(root, 'f z')).toBe('argument syntax error: z is not a number');
  });

  it('spare values fill optional arguments from the left', async () => {
    const root = createRoot();
    root.command('f', {
      args: [arg.int({ default: 1 }), arg.int(), arg.int({ default: 3 })],
      run: (all) => all,
    });
    expect(await outputOf(root, 'f 7; f 7 8; f 7 8 9')).toBe('(1 7 3)\n(7 8 3)\n(7 8 9)\n');
  });

  it('undefined is a default only for an optional value', async () => {
    const root = createRoot();
    root.command('int', { args: [arg.int({ default: undefined })], run: ([n]) => n });
    root.command('maybe', { args: [arg.optional(arg.int(), { default: undefined })], run: ([n]) => `${n}` });
    expect(await failureOf(root, 'int')).toBe('invalid number of arguments');
    expect(await outputOf(root, 'maybe; maybe 1')).toBe('undefined\n1\n');
  });

  it('variables are set silently, and read', async () => {
    const root = createRoot();
    const state: { rpm: number; limit: number | undefined } = { rpm: 1, limit: undefined };
    const changes: number[][] = [];
    const type = arg.int({ default: 9 });
    root.variable('rpm', {
      type,
      object: state,
      key: 'rpm',
      onChange: (old) => changes.push([old, state.rpm]),
    });
    root.variable('fixed', { type, get: () => 4 });
    root.variable('view', { type, object: state, key: 'rpm', readOnly: true });
    root.variable('limit', { type: arg.optional(arg.int()), object: state, key: 'limit' });
    expect(await outputOf(root, 'rpm; rpm 5; view; fixed; limit; limit 2; limit')).toBe('1\n5\n4\n()\n2\n');
    expect(changes).toEqual([[1, 5]]);
    expect(await failureOf(root, 'rpm fast')).toMatch(/^argument syntax error: .*fast/);
    for (const text of ['fixed 1', 'view 1'])
      expect(await failureOf(root, text)).toBe('invalid number of arguments');
    expect(await outputOf(root, 'help rpm')).toBe('Usage:\n    1- rpm new_value:int\n    2- rpm\n');
  });

  it('help has usage, arguments, doc and variants', async () => {
    const root = createRoot();
    const run = (): void => {};
    const command = root.command('run', {
      args: [arg.int({ name: 'rpm', default: 900 }), arg.enum(['fill', 'drain'])],
      doc: 'Runs the pump.',
      overloadDoc: 'In a mode.',
      run,
    });
    expect(command.help()).toBe('Usage:\n    run [rpm:int] arg12:enum\n\nRuns the pump.\n\nIn a mode.\n');
    root.command('run', {
      args: [
        arg.int({ name: 'rpm', description: 'Speed' }),
        arg.int({ name: 'for', typeName: 'seconds', default: 0, defaultText: 'ever' }),
      ],
      overloadDoc: 'For a time.',
      run,
    });
    root.link('alias', command);
    expect(await outputOf(root, 'help alias')).toBe(`Usage:
    1- run [rpm:int] arg12:enum
    2- run rpm:int [for:seconds]

With:
    rpm       Speed
        default: 900
    arg12
    for
        default: ever

Runs the pump.

Variant 1:
In a mode.

Variant 2:
For a time.
`);
    expect(root.rawCommand('raw', { doc: 'Raw.', run }).help()).toBe('Raw.\n');
  });

  it('help works for a type that is a class with private fields', () => {
    class Count implements Arg<number> {
      readonly #unit = ' items';
      readonly typeName = 'count';
      readonly description = 'How many';
      readonly default = 2;
      parse(tokens: readonly Token[]): number {
        return tokens.length;
      }
      format(value: number): string {
        return value + this.#unit;
      }
    }
    expect(
      createRoot()
        .command('f', { args: [new Count()], run() {} })
        .help(),
    ).toContain('default: 2 items');
  });
});
