import { expect, it } from 'vitest';
import { Executor } from '../../../src/console/executor.js';
import { complete } from '../../../src/console/network/completion.js';
import { sampleTree } from './support.ts';

it.each([
  ['pu', ['pump/']],
  ['/pu/r', ['/pu/run ', '/pu/runtime ']],
  ['mark; help pump/../ma', ['mark; help pump/../mark ']],
  ['cd "my d', ['cd "my dir"/']],
  ['"my dir"/', ['"my dir"/"a\\x1b" ']],
  ['l', ['./ls ']],
  ['mark p', []],
  ['nowhere/', []],
])('completes %j', (line, expected) => {
  const { root } = sampleTree();
  root.command('ls', { run() {} });
  root.directory('my dir').command('a\x1b', { run() {} });
  const { completions, start } = complete(new Executor({ root, write() {}, interactive: true }), line);
  expect(completions.map((text) => line.slice(0, start) + text)).toEqual(expected);
});
