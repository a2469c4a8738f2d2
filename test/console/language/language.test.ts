import { arg, createRoot, execute, type Token } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { failureOf, outputOf, read, sampleTree } from '../support.ts';

async function argumentsOf(text: string): Promise<(readonly Token[])[]> {
  const root = createRoot();
  const seen: (readonly Token[])[] = [];
  root.rawCommand('raw', { run: (args) => void seen.push(...args) });
  await outputOf(root, `raw ${text}`);
  return seen;
}

const textsOf = async (text: string): Promise<string[][]> =>
  (await argumentsOf(text)).map((tokens) => tokens.map((token) => token.text));

describe('the language', () => {
  it('space and comments separate words', async () => {
    expect(await textsOf('a\r\n\tb#c; d\n"#" é-1.5:*')).toEqual([['a'], ['b'], ['#'], ['é-1.5:*']]);
    expect(await failureOf(sampleTree(), 'say a\x01')).toBe('unexpected control character 1');
  });

  it('strings have escapes, and hex strings give bytes', async () => {
    expect(await textsOf(String.raw`"a\n\x1b\101\q\"" 'b "c' it's`)).toEqual([
      ['a\n\x1bAq"'],
      ['b "c'],
      ["it's"],
    ]);
    expect(await read(arg.bytes(), 'x"c0 # "note"\n ffEE"')).toEqual(Uint8Array.of(0xc0, 0xff, 0xee));
    for (const bad of ['x"c"', 'x"c 0"', 'x"zz"'])
      await expect(read(arg.bytes(), bad)).rejects.toThrow('pair of hex digits expected');
  });

  it('a group is one argument, and keeps its punctuation', async () => {
    const [tokens = []] = await argumentsOf('(a "b" x"00" / ( ) { } ; , =)');
    expect(tokens.map(({ kind }) => kind).join(' ')).toBe(
      'Word BasicString HexString PathSeparator ArgumentGroupOpen ArgumentGroupClose DirectoryGroupOpen ' +
        'DirectoryGroupClose CommandTerminator OtherPunctuation OtherPunctuation',
    );
    expect(await textsOf('a, (b, c),, ()')).toEqual([['a'], ['b', ',', 'c'], []]);
    for (const bad of ['a/b', 'a=b']) await expect(textsOf(bad)).rejects.toThrow('end of statement expected');
  });

  it.each([
    ['say a)', '1:6: end of statement expected'],
    ['a { pwd }', '1:9: end of statement expected'],
    ['pwd;\n  (a)', '2:3: path expected'],
    ['cd;', '1:3: path expected'],
    ['say (a', "1:7: ')' expected"],
    ['say "a', `1:7: '"' expected`],
  ])('%j fails with its position, and runs nothing', async (text, message) => {
    const { error, output } = await execute(text, { root: sampleTree() });
    expect([error?.message, output]).toEqual([message, '']);
  });

  it('paths are walked', async () => {
    const root = sampleTree();
    expect(await outputOf(root, '// a / ./b//pwd; ../../pwd; c/deep/../pwd; "a"/pwd')).toBe(
      '/a/b\n/\n/c\n/a\n',
    );
    expect(await outputOf(root.getDirectory('a'), 'cd b; /pwd; ../../../pwd')).toBe('/a\n/a\n');
    expect(await failureOf(root, 'a/none')).toBe("invalid path 'a/none'");
    expect(await failureOf(root, 'pw')).toBe("invalid path 'pw'");
    expect(await failureOf(root, 'cd pwd')).toBe("invalid directory 'pwd'");
    expect(await failureOf(root, 'a')).toBe('invalid command');
  });

  it('a removed current directory falls back to its ancestor', async () => {
    const root = sampleTree();
    root.command('drop', { run: () => void root.getDirectory('a').remove('b') });
    expect(await outputOf(root, 'cd a/b; /drop; pwd')).toBe('/a\n');
  });

  it('blocks nest, and a command may head one', async () => {
    const root = sampleTree();
    root.command('make', { args: [arg.string()], run: ([name]) => root.directory(name) });
    expect(await outputOf(root, 'a { b { pwd; cd /c; } pwd; } pwd')).toBe('/a/b\n/a\n/\n');
    expect(await outputOf(root, 'make c { pwd; } pwd')).toBe('/c\n/\n');
    expect(await failureOf(root, 'pwd { }')).toBe("invalid directory 'pwd'");
    expect(await failureOf(root, 'a { pwd;')).toBe("'}' expected");
    expect(await failureOf(root, '}')).toContain("'}' without a block");
  });

  it.each([
    ['cd a; cd /c; cd -; pwd; cd -; pwd', '/a\n/c\n'],
    ['ls', 'a/\nc/\npwd\nsay\n'],
    ['ls /c', 'deep@\npwd\n'],
    ['ll', 'a/   First.\nc/\npwd\nsay\n'],
    ['lr', 'a/\n  b/\n    pwd\n  pwd\nc/\n  deep -> /a/b\n  pwd\npwd\nsay\n'],
    ['help a; cd a; help', 'First.\nMore.\nFirst.\nMore.\n'],
    ['echo a  "b c"; echo', 'a b c\n\n'],
    ['a { exit; } pwd', ''],
  ])('built-in %j', async (text, output) => {
    expect(await outputOf(sampleTree(), text)).toBe(output);
  });

  it('only a whole first word is a built-in', async () => {
    const root = createRoot();
    root.directory('ls').command('x', { run: () => 'x' });
    root.command('echo', { run: () => 'mine' });
    expect(await outputOf(root, 'ls/x; ./ls/x; ./echo; ls /ls')).toBe('x\nx\nmine\nx\n');
  });
});

describe('the limits', () => {
  it('a statement has 65536 characters, and comments between statements are free', async () => {
    const statement = (length: number): string => `say ${'a'.repeat(length - 4)};`;
    expect(await failureOf(sampleTree(), `#${'-'.repeat(70_000)}\n${statement(65_536)}`)).toBeUndefined();
    expect(await failureOf(sampleTree(), statement(65_537))).toBe('statement longer than 65536 characters');
  });

  it.each([
    ['groups', (depth: number) => `echo ${'('.repeat(depth)}${')'.repeat(depth)}`],
    ['blocks', (depth: number) => '. {'.repeat(depth) + '}'.repeat(depth)],
  ])('%s nest 64 deep', async (what, nest) => {
    expect(await failureOf(createRoot(), nest(64))).toBeUndefined();
    for (const depth of [65, 10_000])
      expect(await failureOf(createRoot(), nest(depth))).toBe(`${what} nested deeper than 64`);
  });
});
