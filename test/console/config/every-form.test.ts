import { INet4Address, INet4Network } from 'polysock';
import { type ArgParser, arg, createRoot, parseFile } from 'polysock/console';
import { expect, it } from 'vitest';

it('reads a stored file that has every form of the grammar', async () => {
  const root = createRoot();
  const calls: unknown[][] = [];
  const plant = root.directory('plant', { doc: 'The plant.' });
  const pump = plant.directory('pump');
  const unit = root.directory('units').directory('7');
  for (const directory of [root, plant, pump, unit, root.directory('two words')])
    directory.command('note', {
      doc: 'Notes.',
      args: [arg.string()],
      run: ([text]) => void calls.push([directory.path(), text]),
    });
  root.link('shortcut', pump);
  root.command('unit', {
    args: [arg.string()],
    run: ([name]) => root.getDirectory('units').getDirectory(name),
  });
  const define = (name: string, ...args: ArgParser<unknown>[]) =>
    root.command(name, { args, run: (values) => void calls.push([name, ...values]) });
  const int = arg.int();
  define('ls', arg.string());
  define('strings', arg.array(arg.string()));
  define('bytes', arg.bytes());
  define('ints', arg.array(int));
  define('big', arg.int64(), arg.uint64());
  define('floats', arg.array(arg.float()));
  define('booleans', arg.array(arg.boolean()));
  define('char', arg.char());
  define('mode', arg.enum(['fill', 'drain']));
  define('access', arg.flags({ read: 1, write: 2 }));
  define('span', arg.range(int));
  define('maybe', arg.optional(int));
  define('address', arg.address(INet4Address), arg.address(INet4Network));
  define('unique', arg.set(arg.string()));
  define('nested', arg.array(arg.array(int)));
  define('hollow', arg.optional(arg.array(int)));
  define('levels', arg.map(arg.string(), int));
  define('multi', arg.multimap(arg.string(), int));
  define('entry', arg.tuple([int, arg.string()]), arg.fixedArray(int, 2), arg.record({ x: int, y: int }));
  define('optional', arg.int({ default: 1 }), int, arg.int({ default: 3 }));
  define('either', int);
  define('either', arg.string());
  root.variable('rate', { type: int, object: { rate: 900 }, key: 'rate' });
  root.rawCommand('raw', {
    run: (args) =>
      void calls.push([
        'raw',
        ...[...args].map((tokens) => tokens.map(({ kind, text }) => `${kind} ${text}`)),
      ]),
  });

  const output: string[] = [];
  await parseFile(new URL('every-form.conf', import.meta.url), { root, write: (text) => output.push(text) });

  expect(calls.map((call) => (call[0] === 'address' ? call.map(String) : call))).toEqual([
    ['/plant/pump', 'absolute'],
    ['/plant/pump', 'relative'],
    ['/plant/pump', 'slashes'],
    ['/plant/pump', 'quoted'],
    ['/plant', 'above-the-root'],
    ['/two words', 'spaced'],
    ['ls', 'not-the-built-in'],
    ['/plant/pump', 'linked'],
    ['/', 'retraced'],
    ['/plant/pump', 'entered'],
    ['/', 'back'],
    ['/', 'over-lines'],
    ['/plant/pump', 'nested'],
    ['/plant', 'outer'],
    ['/', 'after'],
    ['/', 'rooted'],
    ['/units/7', 'returned'],
    [
      'strings',
      ['plain', "it's", 'Zürich', 'a:b@c-d.e*\\f', '', '# ; { } ( ) / = ,', 'say "hi"', "it's", 'two\nlines'],
    ],
    ['strings', ['\x07\b\f\n\r\t\v', '\\ " qe', "'", 'A\x07A4', 'A\0A4']],
    ['bytes', Uint8Array.of(0xc0, 0xff, 0xee, 0)],
    ['bytes', Uint8Array.of()],
    ['ints', [0, -7, 7, 10, 255, -16]],
    ['big', -(2n ** 63n), 2n ** 64n - 1n],
    ['floats', [1, -2.5, 0.5, 5, 2500, 0.01, Infinity, -Infinity, NaN]],
    ['booleans', [...Array(7).fill(true), ...Array(6).fill(false)]],
    ['char', 'ü'],
    ['mode', 'drain'],
    ['mode', 'fill'],
    ['access', 3],
    ['access', 2],
    ['access', 0],
    ['span', { low: 1, high: 5 }],
    ['span', { low: -3, high: -3 }],
    ['maybe', 4],
    ['maybe', undefined],
    ['address', '192.0.2.1', '198.51.100.0/24'],
    ['ints', [4]],
    ['ints', []],
    ['ints', [1, 2, 3]],
    ['unique', new Set(['a', 'b'])],
    ['nested', [[1, 2], [], [3]]],
    ['hollow', []],
    ['levels', new Map(Object.entries({ lo: 1, 'very hi': 9 }))],
    ['multi', new Map(Object.entries({ a: [1, 2], b: [3] }))],
    ['entry', [7, 'seven'], [1, 2], { x: 3, y: 4 }],
    ['optional', 1, 7, 3],
    ['optional', 7, 8, 3],
    ['optional', 7, 8, 9],
    ['either', 5],
    ['either', 'five'],
    [
      'raw',
      ['Word a'],
      ['BasicString b'],
      ['HexString c'],
      [
        'Word d',
        'PathSeparator /',
        'DirectoryGroupOpen {',
        'DirectoryGroupClose }',
        'CommandTerminator ;',
        'OtherPunctuation ,',
        'OtherPunctuation =',
        'ArgumentGroupOpen (',
        'Word e',
        'ArgumentGroupClose )',
      ],
    ],
  ]);
  expect(output).toEqual([
    'one t w o 3 4\n',
    '600\n',
    'note\npump/\n',
    'note  Notes.\n',
    'note\npump/\n  note\n',
    'The plant.\n',
  ]);
});
