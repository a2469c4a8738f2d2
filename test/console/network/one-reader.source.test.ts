import fc from 'fast-check';
import { arg, createRoot, parseFile } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { readText } from '../../support/reading.ts';
import { saved } from '../config/support.ts';
import { gate, inMemory, start, tcp, until } from './support.ts';
import { raw, XTERM } from './terminal/support.ts';

const RUNS = { seed: 18_061, numRuns: Number(process.env.POLYSOCK_FUZZ_RUNS ?? 200) };

const ENCODINGS = [
  (text: string) => Buffer.from(text),
  (text: string) => Buffer.from(text, 'utf16le'),
  (text: string) => Buffer.from(text, 'utf16le').swap16(),
];

/** A tree in which `in` leads one directory down, three deep, and `set` notes its place and its arguments. */
function recorder() {
  const root = createRoot();
  const calls: string[] = [];
  for (let directory = root, depth = 0; depth < 4; depth++) {
    directory.rawCommand('set', {
      run: (args) =>
        void calls.push(`${depth} ${JSON.stringify([...args].map((one) => one.map(({ text }) => text)))}`),
    });
    directory = directory.directory('in');
  }
  return { root, calls };
}

const gap = fc.constantFrom(
  ' ',
  '\t',
  '\n',
  '\n\n',
  '\n\t',
  ' \f',
  ' # a; "note" { é\n',
  '\n# Gateway HTTP/2 settings\n',
);
const value = fc.constantFrom(
  ...['600', 'Zürich', "it's", '😀', '"a\tb"', '"two\n\nlines"', '"; } #"', '"caf\\u00e9"', '"\u200fשלום"'],
  ...['"C:\\Users"', 'x"c0\n ffee"', '(1,5 2,25)', '(a=1\n\tb=(2;\n3))', '()', 'ÿ'],
);
const command = fc
  .tuple(
    fc.constantFrom('set', '/set', '/in/set', '"set"'),
    fc.array(fc.tuple(gap, value), { maxLength: 3 }),
    fc.option(gap, { freq: 2 }),
  )
  .map(([path, args, last]) => `${path}${args.flat().join('')}${last ?? ''};`);

function statements(depth: number): fc.Arbitrary<string> {
  const block = () => fc.tuple(gap, statements(depth - 1), gap).map(([a, body, b]) => `in${a}{${body}${b}}`);
  const statement = depth === 0 ? command : fc.oneof(command, block());
  return fc.array(fc.tuple(gap, statement), { minLength: 1, maxLength: 3 }).map((all) => all.flat().join(''));
}

describe('one reader', () => {
  it('makes a script do the same in a file, on a socket and in a terminal', async () => {
    const { root, calls } = recorder();
    const plain = await start(tcp, { root, mode: 'non-interactive' });
    const trickle = await start(inMemory(1), { root, mode: 'non-interactive' });
    const shell = await start(tcp, { root, mode: 'interactive' });
    const property = fc.asyncProperty(
      fc.tuple(statements(3), fc.constantFrom('\n', '\nset last\n')),
      fc.constantFrom(...ENCODINGS),
      fc.constantFrom('', '\ufeff'),
      fc.constantFrom('\n', '\r\n', '\r'),
      async (parts, encode, mark, lineEnd) => {
        const text = mark + parts.join('').replaceAll('\n', lineEnd);
        const warnings: string[] = [];
        const { emitWarning } = process;
        process.emitWarning = (message) => void warnings.push(String(message));
        await parseFile(saved(encode(text)), { root }).finally(() => {
          process.emitWarning = emitWarning;
        });
        const expected = [calls.splice(0), warnings.length];
        const ways = [
          () => plain.script(encode(text)),
          () => trickle.script(encode(text)),
          () => shell.script(encode(text)),
          () => shell.script(Buffer.concat([XTERM, Buffer.from(text)])),
        ];
        for (const way of ways) {
          const reply = await way();
          expect(reply).not.toContain('error');
          expect([calls.splice(0), reply.split('warning: ').length - 1]).toEqual(expected);
        }
      },
    );
    await fc.assert(property, RUNS);
  }, 60_000);

  it.each([
    [raw('set a;\nset caf\xe9;\n'), '2:8: not valid UTF-8'],
    ['set a;\n# a\0b\n', '2:4: NUL'],
    ['set a;\n# a\u2028set b;\n', '2:4: Unicode line separator'],
    [raw('\xff\xfe\0\0a\0\0\0'), '1:1: UTF-32'],
    ['set “a”;\n', '1:5: typographic quote'],
  ])('refuses on a socket what it refuses in a file: %#', async (bytes, message) => {
    const { root, calls } = recorder();
    await expect(parseFile(saved(bytes), { root })).rejects.toThrow(message);
    expect(await (await start(tcp, { root })).script(bytes)).toContain(`error: ${message}`);
    expect(calls).toEqual([]);
  });

  it.each(ENCODINGS)('takes a marked file for a script in automatic mode: %#', async (encode) => {
    expect(await (await start(inMemory(1))).script(encode('\ufeffecho é;'))).toBe('é\n');
  });

  it.each(['# Gateway HTTP/2 settings', '# Gateway HTTP/2', 'echo "a HTTP/1.1";'])(
    'does not take %j for a request',
    async (line) => {
      expect(await (await start(tcp)).script(`${line}\npump/run;`)).toContain('running');
    },
  );

  it.each(['\0\x01\0\x08', '\0\x60\0\x01'])('does not take STUN for UTF-16: %j', async (head) => {
    const { script, calls } = await start(inMemory(1));
    expect(await script(Buffer.concat([raw(head), Buffer.from(';mark;', 'utf16le').swap16()]))).toBe('');
    expect(calls).toEqual([]);
  });
});

describe('typing by hand', () => {
  async function shell() {
    const { root, calls } = recorder();
    const client = await (await start(tcp, { root, mode: 'interactive' })).connect();
    await client.write(XTERM);
    await until(client, '$ ');
    /** Sends keys, and waits for the fresh prompt after their line. */
    const type = async (keys: string | Buffer, prompt = 'test:/$ '): Promise<string> => {
      await client.write(keys);
      return until(client, `\n\r\x1b[K${prompt}`);
    };
    return { calls, client, type };
  }

  it('needs no semicolon, repeats at Enter, and completes at Tab', async () => {
    const { calls, type } = await shell();
    for (const keys of ['set 1\r', '\r', 'se\t2\r', 'set 3\rset 4\r']) await type(keys);
    expect(calls.join()).toBe('0 [["1"]],0 [["1"]],0 [["2"]],0 [["3"]],0 [["4"]]');
  });

  it('continues a block, which runs when it is closed and is discarded by Ctrl-C', async () => {
    const { calls, type } = await shell();
    for (const keys of ['in {\r', 'set 1;\r', '\r']) await type(keys, '> ');
    expect(calls).toEqual([]);
    await type('}\r');
    await type('in { set 2;\r', '> ');
    await type('\x03');
    await type('set 3\r');
    expect(calls).toEqual(['1 [["1"]]', '0 [["3"]]']);
  });

  it('runs nothing of a block with a mistake, or of a line that is not text', async () => {
    const { calls, type } = await shell();
    expect(await type('in {\rset 1;\rset );\rset 2;\r}\r')).toContain('error: end of statement expected');
    expect(await type(raw('set caf\xe9\r'))).toContain('error: not valid UTF-8');
    expect(calls).toEqual([]);
  });

  it('has a limit on a block, and reports one that is left open', async () => {
    const { script, calls } = await start(inMemory(), { mode: 'interactive' });
    expect(await script('/ {\nmark;\n')).toContain("error: '}' expected");
    expect(await script(`/ {\n${`mark; #${'-'.repeat(9999)}\n`.repeat(105)}}\n`)).toContain(
      'block longer than',
    );
    expect(calls).toEqual([]);
  });
});

describe('much output', () => {
  it('all reaches a client that reads', async () => {
    const { root, script } = await start(tcp);
    const line = 'é'.repeat(40);
    root.command('dump', {
      args: [arg.int()],
      run([count], { print }) {
        for (let done = 0; done < count; done++) print(line);
      },
    });
    for (const count of [14_000, 200_000])
      expect((await script(`dump ${count};`)) === `${line}\n`.repeat(count)).toBe(true);
  });

  it('drops a client that has stalled, long before the limit for a burst', async () => {
    const { root, connect } = await start(inMemory(), { maxQueuedBytes: 100_000, mode: 'non-interactive' });
    const dropped = gate<number>();
    root.command('watch', {
      run(_, { print, client }) {
        let lines = 0;
        const timer = setInterval(() => {
          print(`${lines++}`.padEnd(10_000));
          if (!client?.closed) return;
          clearInterval(timer);
          dropped.open(lines);
        }, 10);
      },
    });
    const client = await connect();
    await client.write('watch;');
    expect(await dropped.opened).toBeLessThan(300);
    expect(await readText(client)).toMatch(/error: more than 100000 bytes of output are waiting\n$/);
  });
});
