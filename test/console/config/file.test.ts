import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ConfigFile, createRoot, parseFile } from 'polysock/console';
import { describe, expect, it } from 'vitest';
import { plant, saved } from './support.ts';

describe('config files', () => {
  it('run from top to bottom, and abort at an error with its position', async () => {
    const { root, calls } = plant();
    const path = saved('pump { run 1; stop; }\n  pump/nope;\nlog/level 2;');
    await expect(parseFile(path, { root })).rejects.toThrow(`${path}:2:3: invalid path 'pump/nope'`);
    expect(calls).toEqual(['run:1:fill', 'stop']);
  });

  it('reach only what their root links to', async () => {
    const { pump, calls } = plant();
    const root = createRoot();
    root.link('halt', pump.get('stop'));
    await expect(parseFile(saved('halt; /pump/run 1;'), { root })).rejects.toThrow('invalid path');
    expect(calls).toEqual(['stop']);
  });

  it('can be parsed again, print, and end at exit', async () => {
    const output: string[] = [];
    const path = pathToFileURL(saved('pump { name; exit; } echo never;'));
    const file = new ConfigFile(path, { root: plant().root, write: (text) => output.push(text) });
    await file.parse();
    await file.parse();
    expect([output, file.complete]).toEqual([['P1\n'], true]);
    file.reset();
    await file.parse();
    expect(output).toEqual(['P1\n', 'P1\n']);
  });

  it('ignoreMissing tolerates only absent files', async () => {
    const path = saved('nope;');
    const options = { root: createRoot(), ignoreMissing: true };
    await expect(parseFile(`${path}.absent`, options)).resolves.toBeUndefined();
    await expect(parseFile(`${path}.absent`)).rejects.toThrow('a.conf.absent: cannot be read: ENOENT');
    await expect(parseFile(dirname(path), options)).rejects.toThrow('cannot be read');
    await expect(parseFile(path, options)).rejects.toThrow('invalid path');
  });

  it('have size limits', async () => {
    const { root } = plant();
    const path = saved('pump/stop;');
    await expect(parseFile(path, { root, maxFileBytes: 10 })).resolves.toBeUndefined();
    await expect(parseFile(path, { root, maxFileBytes: 9 })).rejects.toThrow('larger than 9 bytes');
    await expect(parseFile(path, { root, maxStatementLength: 4 })).rejects.toThrow('longer than 4');
    await expect(parseFile(path, { maxFileBytes: Number.NaN })).rejects.toThrow(RangeError);
  });
});

describe('files as people save them', () => {
  const text = '# café\npump/name "Zürich\n東京 😀";\npump/name насос';
  const encodings: Record<string, (text: string) => Buffer> = {
    'UTF-8': (text) => Buffer.from(text),
    'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
    'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  };

  it.each(Object.entries(encodings))('read alike in %s, with any mark and line end', async (_, encode) => {
    for (const mark of ['', '\ufeff'])
      for (const end of ['\n', '\r\n', '\r']) {
        const { root, calls } = plant();
        await parseFile(saved(encode(mark + text.replaceAll('\n', end))), { root });
        expect(calls).toEqual(['name:Zürich\n東京 😀', 'name:насос']);
      }
  });

  it('keep characters whole in a long file', async () => {
    const { root, calls } = plant();
    await parseFile(saved(`pump/name "${'😀'.repeat(40_000)}";`), { root });
    expect(calls).toEqual([`name:${'😀'.repeat(40_000)}`]);
  });

  const start = 'pump/stop;\r\n';
  it.each([
    [Buffer.from(`${start}pump/name café;`, 'latin1'), '2:14: not valid UTF-8'],
    [Buffer.from(`${start}# é`).subarray(0, -1), '2:3: not valid UTF-8'],
    [Buffer.from(`\ufeff${start}ab`, 'utf16le').subarray(0, -1), '2:2: not valid UTF-16LE'],
    [Buffer.from('fffe000061000000', 'hex'), '1:1: UTF-32'],
    [`${start}# a\0b`, '2:4: NUL'],
    [`${start}# a\u2028pump/stop;`, '2:4: Unicode line separator'],
    [`${start}pump/name “a”;`, '2:11: typographic quote'],
    [`${start} pump {\n stop;\n`, "2:2: '}' expected"],
    [`${start}}`, "2:1: '}' without a block"],
    [`${start}pump/name = a;`, '2:11: end of statement expected'],
    [`${start}pump/name "a;`, /a\.conf:2:\d+: '"' expected/],
  ])('run nothing if one has a mistake: %#', async (content, message) => {
    const { root, calls } = plant();
    await expect(parseFile(saved(content), { root })).rejects.toThrow(message);
    expect(calls).toEqual([]);
  });
});
