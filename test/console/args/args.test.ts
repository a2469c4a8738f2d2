import { INet4Address, INet4Network, INet6SocketAddress, MACAddress } from 'polysock';
import { type Arg, type ArgParser, arg, createRoot } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { outputOf, read } from '../support.ts';

async function reads<T>(type: Arg<T>, text: string, value: NoInfer<T>, printed = text): Promise<void> {
  expect(await read(type, text), text).toEqual(value);
  expect(type.format(value)).toBe(printed);
}

async function refuses(type: ArgParser<unknown>, ...texts: string[]): Promise<void> {
  for (const text of texts) await expect(read(type, text), text).rejects.toThrow('argument syntax error');
}

describe('argument types', () => {
  it.each([
    ['int8', -128n, 127n],
    ['uint8', 0n, 255n],
    ['int16', -32768n, 32767n],
    ['uint16', 0n, 65535n],
    ['int32', -2147483648n, 2147483647n],
    ['uint32', 0n, 4294967295n],
    ['int', -9007199254740991n, 9007199254740991n],
    ['uint', 0n, 9007199254740991n],
    ['int64', -9223372036854775808n, 9223372036854775807n],
    ['uint64', 0n, 18446744073709551615n],
  ] as const)('%s is range-checked', async (name, lowest, highest) => {
    const type: Arg<number | bigint> = arg[name]();
    for (const value of [lowest, highest])
      await reads(type, `${value}`, name.endsWith('64') ? value : Number(value));
    await refuses(type, `${lowest - 1n}`, `${highest + 1n}`, '1.5', '1e1', '""', '()', '(1 2)');
  });

  it('numbers keep to half-open intervals', async () => {
    await reads(arg.int({ min: 1, below: 16 }), '0xf', 15, '15');
    await reads(arg.int({ min: 1, below: 16 }), '+01', 1, '1');
    await refuses(arg.int({ min: 1, below: 16 }), '0', '16');
    await refuses(arg.float({ min: 0, below: 1 }), '1', '-0.1', 'nan');
    await refuses(arg.bigint({ below: 0n }), '0');
  });

  it('floats, text, ranges and optional values', async () => {
    await reads(arg.float(), '-.5e1', -5, '-5');
    await refuses(arg.float(), '1e999', '""', '1x');
    await reads(arg.string(), '"a b"', 'a b');
    await reads(arg.char(), '😀', '😀');
    await refuses(arg.char(), 'ab', '""');
    await refuses(arg.bytes(), 'c0ffee');
    await reads(arg.range(arg.int()), '-1:5', { low: -1, high: 5 });
    await reads(arg.range(arg.float()), '2.5', { low: 2.5, high: 2.5 }, '2.5:2.5');
    await refuses(arg.range(arg.uint8()), '1:', ':1', '1:2:3', '1:256');
    await reads(arg.optional(arg.int()), '()', undefined);
    await reads(arg.optional(arg.int()), '3', 3);
    await reads(arg.optional(arg.array(arg.int())), '(())', []);
  });

  it('booleans', async () => {
    for (const text of ['true', 'ON', 'y', 'En', '-2']) await reads(arg.boolean(), text, true, 'true');
    for (const text of ['f', 'of', 'No', 'disabled', '00']) await reads(arg.boolean(), text, false, 'false');
    await refuses(arg.boolean(), 'o', '""', 'yess');
    for (const style of ['true/false', 'on/off', 'yes/no', 'enabled/disabled', '1/0'] as const)
      expect([true, false].map(arg.boolean({ style }).format).join('/')).toBe(style);
  });

  it('enums and flags', async () => {
    const mode = arg.enum(['Fill', 'filler', 'drain']);
    await reads(mode, 'FILL', 'Fill', 'Fill');
    await reads(mode, 'D', 'drain', 'drain');
    await expect(read(mode, 'fi')).rejects.toThrow('ambiguous enum value');
    await expect(read(mode, 'constructor')).rejects.toThrow('invalid enum value');
    const access = arg.flags({ read: 1, write: 2, high: 2 ** 31 });
    await reads(access, '(read write)', 3);
    await reads(access, 'h', 2 ** 31, '(high)');
    await reads(access, '()', 0);
    await refuses(access, '(read none)');
    expect(access.format(9)).toBe('(read 0x8)');
  });

  it('arrays and sets', async () => {
    await reads(arg.array(arg.int()), '(4, 8)', [4, 8], '(4 8)');
    await reads(arg.array(arg.int()), '()', []);
    await reads(arg.array(arg.int()), '4', [4], '(4)');
    await reads(arg.set(arg.int()), '(4 8 4)', new Set([4, 8]), '(4 8)');
    expect((await read(arg.set(arg.address(INet4Address)), '(192.0.2.1 192.0.2.1)')).size).toBe(1);
    await refuses(arg.array(arg.string()), '(a/b)', '(a=b)', '(a;)');
  });

  it('maps and multimaps', async () => {
    const levels = arg.map(arg.string(), arg.int());
    await reads(levels, '(lo=1 "very hi"=9)', new Map(Object.entries({ lo: 1, 'very hi': 9 })));
    await refuses(levels, 'a', '(a 1)', '(a=)', '(=a 1)', '(a==1)', '(a=1=2)', '(a=1 b)', '(a=1 a=2)');
    await reads(arg.multimap(arg.string(), arg.int()), '(a=1, a=2)', new Map([['a', [1, 2]]]), '(a=1 a=2)');
  });

  it('tuples, fixed arrays and records have an exact length', async () => {
    const pair = arg.tuple([arg.int(), arg.string()]);
    await reads(arg.array(pair), '((1 a))', [[1, 'a']]);
    await refuses(arg.array(pair), '(1 a)');
    await refuses(pair, '1', '(1 a b)');
    await reads(arg.fixedArray(arg.int(), 2), '(1 2)', [1, 2]);
    await refuses(arg.fixedArray(arg.int(), 2), '(1 2 3)');
    await reads(arg.record({ id: arg.int(), pair }), '(1 (2 b))', { id: 1, pair: [2, 'b'] });
  });

  it('treats __proto__ as an ordinary name', async () => {
    const name = '__proto__';
    await reads(arg.enum([name]), name, name);
    await reads(arg.flags({ [name]: 4 }), `(${name})`, 4);
    await reads(arg.map(arg.string(), arg.int()), `(${name}=1)`, new Map([[name, 1]]));
    const value = await read(arg.record({ [name]: arg.array(arg.int()) }), '((1))');
    expect(Object.entries(value)).toEqual([[name, [1]]]);
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  });

  it('custom types are mapped, parse-only or format-only', async () => {
    const bit = arg.mapped(arg.boolean({ name: 'bit', default: true }), { to: Number, from: (n) => n !== 0 });
    await reads(bit, 'off', 0, 'false');
    expect([bit.name, bit.default, bit.isSingleToken]).toEqual(['bit', 1, true]);
    const root = createRoot();
    root.command('f', {
      args: [
        arg.mapped(arg.string(), { to: (text) => text.length }),
        { typeName: 'count', parse: (tokens) => tokens.length },
      ],
      run: ([length, count]) => length + count,
      format: { format: (sum) => `<${sum}>` },
    });
    expect(await outputOf(root, 'f abc (a b)')).toBe('<5>\n');
  });

  it('addresses are argument types', async () => {
    await reads(arg.address(INet4Network), '"192.0.2.0/24"', INet4Network.parse('192.0.2.0/24'));
    await reads(arg.address(INet6SocketAddress), '[::1]:80', INet6SocketAddress.parse('[::1]:80'));
    await refuses(arg.address(MACAddress), '192.0.2.1');
    expect(arg.address(MACAddress).typeName).toBe('MACAddress');
  });
});
