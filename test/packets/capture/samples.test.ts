import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { publicCaptures } from '../support.ts';
import { readAll } from './support.ts';

const directory = publicCaptures();
const names = existsSync(directory)
  ? readdirSync(directory).filter((name) => /\.(pcap|pcapng|gz)$/.test(name))
  : [];

it('finds the sample captures', ({ skip }) => {
  skip(!existsSync(directory), 'the sample captures are not beside the checkout');
  expect(names).not.toEqual([]);
});

it.each(names)('%s has the times and lengths that tshark gives', async (name) => {
  const expected = readFileSync(join(directory, `${name}.tsv`), 'utf8')
    .split('\n')
    .slice(1, -1)
    .map((line) => line.split('\t'))
    // tshark gives a row to a custom block too.
    .filter(([, time, , , protocols]) => time !== '' || protocols !== 'data')
    .map(([, time, length, captured]) => [
      time ? BigInt(time.replace('.', '')) : undefined,
      Number(length),
      Number(captured),
    ]);
  const { records, error } = await readAll(join(directory, name));
  expect(error).toBeUndefined();
  expect(records.map(({ timeNs, wireSize, data }) => [timeNs, wireSize, data.length])).toEqual(expected);
});
