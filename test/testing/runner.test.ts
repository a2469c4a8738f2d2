import { memoryDatagramPair, memoryStreamPair } from 'polysock';
import {
  ConformanceError,
  checkDatagramProtocol,
  checkStreamProtocol,
  datagramRules,
  streamRules,
} from 'polysock/testing';
import { expect, it } from 'vitest';
import { runScript } from '../support/subprocess.ts';
import { datagramWires, MAX_DATAGRAM, Wire } from './wire.ts';

it('names each broken rule and no other, says why, and closes every handle', async () => {
  class Cutting extends Wire {
    write(data) {
      return super.write(data.subarray(0, 2048));
    }
  }
  const handles = [];
  const factory = () => {
    const pair = datagramWires(Cutting);
    handles.push(...pair);
    return pair;
  };
  const options = { maxDatagramBytes: MAX_DATAGRAM, backpressure: false };
  const error = await checkDatagramProtocol(factory, options).catch((error) => error);
  expect(error).toBeInstanceOf(ConformanceError);
  expect(error.code).toBe('ERR_CONFORMANCE');
  expect(error.failures.map(({ rule }) => rule)).toEqual(['largest-datagram', 'oversized-datagram']);
  expect(error.message).toContain('datagram 0 has 2048 bytes, but 4096 were written');
  expect(handles.filter((handle) => !handle.closed)).toEqual([]);
});

it('reports a factory that fails', async () => {
  const cause = new Error('no pair today');
  await expect(checkStreamProtocol(() => Promise.reject(cause))).rejects.toMatchObject({ cause });
  await expect(checkStreamProtocol(() => ({}))).rejects.toThrow('array of two handles');
});

it('bounds the factory too, and terminates a pair that comes late', async () => {
  let give: (pair: unknown) => void;
  const late = new Promise((resolve) => {
    give = resolve;
  });
  const [rule] = streamRules(() => late, { timeoutMs: 1 });
  await expect(rule.run()).rejects.toThrow('In the factory: still waiting for a pair');
  const pair = memoryStreamPair();
  give(pair);
  await late;
  expect(pair.map((handle) => handle.closed)).toEqual([true, true]);
});

it.each([
  [streamRules, { halfClose: false }, ['half-close']],
  [streamRules, { reportsEnd: false }, ['end', 'terminate', 'errors', 'stalled-error', 'half-close']],
  [datagramRules, { emptyDatagrams: false }, ['empty-datagram']],
  [datagramRules, { backpressure: false }, ['backpressure', 'drain', 'cancel-write', 'stalled-error']],
])('leaves out the rules for what a protocol lacks (%#)', (rules, options, missing) => {
  const names = (given) => rules(memoryDatagramPair, given).map(({ name }) => name);
  expect(names({}).filter((name) => !names(options).includes(name))).toEqual(missing);
});

it.each([{ halfclose: false }, { timeoutMs: 0 }, { reportsEnd: 'no' }, { emptyDatagrams: false }, null])(
  'refuses the options %o',
  (options) =>
    expect(checkStreamProtocol(memoryStreamPair, options)).rejects.toMatchObject({
      code: expect.stringMatching(/^ERR_(INVALID_ARG|OUT_OF_RANGE)/),
    }),
);

it('works under node:test', { timeout: 30_000 }, async () => {
  const { code, stdout } = await runScript(`
    import { test } from 'node:test';
    import { memoryDatagramPair, memoryStreamPair } from 'polysock';
    import { checkDatagramProtocol, streamRules } from 'polysock/testing';
    for (const { name, run } of streamRules(memoryStreamPair)) test(name, run);
    test('a wrong claim', () => checkDatagramProtocol(memoryDatagramPair, { maxDatagramBytes: 2000 }));
  `);
  expect(stdout).toMatch(new RegExp(`pass ${streamRules(memoryStreamPair).length}\\b`));
  expect(stdout).toMatch(/fail 1\b/);
  expect(stdout).toContain('- oversized-datagram: ');
  expect(code).toBe(1);
});
