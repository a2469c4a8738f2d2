import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { readCapture } from 'polysock/packets';
import { expect, it } from 'vitest';
import { openDescriptors } from '../../support/descriptors.ts';
import { runScript } from '../../support/subprocess.ts';
import { temporaryDirectory, temporaryFile } from '../../support/temporary.ts';
import { builder, readAll } from './support.ts';

const b = builder(true);
const texts = Array.from({ length: 3000 }, (_, index) => `${index},`.repeat(index === 1500 ? 100_000 : 30));
const large = Buffer.concat([b.header(), ...texts.map((text) => b.record(0, 0, text))]);

it.each([
  ['plain', large],
  ['gzipped', gzipSync(large)],
])('keeps every record of a %s file valid', async (_, bytes) => {
  const path = temporaryFile(bytes);
  for (const source of [path, pathToFileURL(path), createReadStream(path)])
    expect((await readAll(source)).rows.map((row) => row[2])).toEqual(texts);
});

it('closes the file however the loop ends', async () => {
  const before = openDescriptors();
  for (const bytes of [large, gzipSync(large)])
    for await (const _ of readCapture(temporaryFile(bytes))) break;
  for (const bytes of [large, large.subarray(1), large.subarray(0, 99)]) await readAll(temporaryFile(bytes));
  expect(openDescriptors()).toBe(before);
});

it('destroys a stream that is left early', async () => {
  const stream = createReadStream(temporaryFile(large));
  const records = readCapture(stream);
  for await (const _ of records) break;
  expect(stream.destroyed).toBe(true);
  expect(await records.next()).toEqual({ done: true, value: undefined });
});

it('gives a record without waiting for more, and passes on the error of a source', async () => {
  const events: unknown[] = [];
  async function* source() {
    yield Buffer.concat([b.header(), b.record(0, 0, 'a')]);
    events.push('more');
    throw new Error('broken');
  }
  await expect(async () => {
    for await (const { data } of readCapture(source())) events.push(String(data));
  }).rejects.toThrow('broken');
  expect(events).toEqual(['a', 'more']);
  expect((await readAll(join(temporaryDirectory(), 'none'))).error).toMatchObject({ code: 'ENOENT' });
});

it('answers overlapping calls in order', async () => {
  const records = readCapture(large);
  const results = await Promise.all([...texts, ''].map(() => records.next()));
  expect(results.map(({ value }) => value && String(value.data))).toEqual([...texts, undefined]);
});

it('holds neither records nor a skipped block', async () => {
  const hex = (...parts: Buffer[]) => `Buffer.from('${Buffer.concat(parts).toString('hex')}', 'hex')`;
  const size = b.u32(2 ** 28 + 12);
  const script = `
    import { readCapture } from 'polysock/packets';
    const packets = Buffer.alloc(2 ** 20, ${hex(b.enhanced(0, 0n, 'x'.repeat(992)))});
    let held = 0;
    function* source() {
      for (const start of [${hex(b.section(), b.interface(), b.u32(99), size)}, ${hex(size)}]) {
        yield start;
        for (let turn = 0; turn < 256; turn++) yield packets;
        gc();
        gc();
        held = Math.max(held, process.memoryUsage().arrayBuffers);
      }
    }
    let count = 0;
    for await (const _ of readCapture(source())) count++;
    console.log(count, held < 2 ** 25);`;
  expect(await runScript(script, { nodeArgs: ['--expose-gc'] })).toMatchObject({ stdout: '262144 true\n' });
});
