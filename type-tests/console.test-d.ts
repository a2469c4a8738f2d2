import { INet4Address } from 'polysock';
import {
  type Arg,
  type ArgParser,
  arg,
  Command,
  type ConsoleClient,
  createRoot,
  serveConsole,
  type ValueRange,
} from 'polysock/console';
import { expectType } from 'tsd';

const root = createRoot();

// A callback's parameters follow from the argument types.
root.command('run', {
  args: [arg.int({ default: 900 }), arg.enum(['fill', 'drain']), arg.uint64(), arg.address(INet4Address)],
  async run(values) {
    expectType<[number, 'fill' | 'drain', bigint, INet4Address]>(values);
    return values[2];
  },
  format(result) {
    expectType<bigint>(result);
    return '';
  },
});
root.command('nested', {
  args: [
    arg.array(arg.tuple([arg.int(), arg.string()])),
    arg.record({ on: arg.boolean() }),
    arg.optional(arg.enum(['a'])),
  ],
  run([pairs, { on }, maybe]) {
    expectType<[number, string][]>(pairs);
    expectType<boolean>(on);
    expectType<'a' | undefined>(maybe);
  },
});

expectType<Arg<ValueRange<bigint>>>(arg.range(arg.int64()));
expectType<Arg<Set<string>>>(arg.set(arg.char(), { default: new Set() }));
expectType<Arg<Map<string, number>>>(arg.map(arg.string(), arg.float()));
expectType<Arg<Map<string, number[]>>>(arg.multimap(arg.string(), arg.float()));
expectType<Arg<[number, string]>>(arg.tuple([arg.int(), arg.string()], { default: [1, 'a'] }));
expectType<Arg<number>>(arg.mapped(arg.boolean(), { to: (on) => Number(on), from: (n) => n !== 0 }));
expectType<ArgParser<number>>(arg.mapped(arg.string(), { to: (text) => text.length }));

root.command('who', { run: (_, { client }) => expectType<ConsoleClient | undefined>(client) });

// @ts-expect-error Only a directory makes commands.
new Command();
// @ts-expect-error A server takes a port or a handle.
serveConsole({ root });
// @ts-expect-error The upper bound is excluded, and its name says so.
arg.int({ max: 9 });

// @ts-expect-error A default has the argument's type.
arg.int({ default: '1' });
// @ts-expect-error
arg.int64({ default: 1 });
// @ts-expect-error
arg.enum(['fill', 'drain'], { default: 'spin' });
// @ts-expect-error
arg.array(arg.enum(['a']), { default: ['b'] });
// @ts-expect-error
arg.optional(arg.int(), { default: 'none' });
// @ts-expect-error
arg.tuple([arg.int(), arg.string()], { default: [1] });
// @ts-expect-error
arg.record({ id: arg.int() }, { default: { id: 'a' } });
// @ts-expect-error
arg.map(arg.string(), arg.int(), { default: new Map([['a', 'b']]) });
// @ts-expect-error
arg.address(INet4Address, { default: '192.0.2.1' });
// @ts-expect-error
arg.mapped(arg.boolean(), { to: (on) => Number(on) }, { default: true });

// @ts-expect-error There is no second argument.
root.command('short', { args: [arg.int()], run: ([, second]) => second });
// @ts-expect-error The callback wants another type.
root.command('other', { args: [arg.int()], run: ([text]: [string]) => text });

root.variable('rpm', {
  type: arg.int(),
  object: { rpm: 1 },
  key: 'rpm',
  onChange: (old) => expectType<number>(old),
});
// @ts-expect-error The property has another type.
root.variable('rpm', { type: arg.int(), object: { rpm: 'fast' }, key: 'rpm' });
// @ts-expect-error So has the getter.
root.variable('rpm', { type: arg.int(), get: () => 'fast' });
