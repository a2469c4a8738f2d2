import { mountStatistics } from 'polysock/console';
import { StringTarget } from 'polysock/log';
import { Statistics } from 'polysock/stats';
import { expect, it } from 'vitest';
import { shell } from './shell.ts';

function mounted() {
  const { root, run } = shell();
  const statistics = new Statistics();
  return { root, run, statistics, directory: mountStatistics(root, 'load', statistics) };
}

it('list shows every collector and output', async () => {
  const { run, statistics } = mounted();
  statistics.output(3);
  statistics.collect(2).collect(15);
  for (const entry of [2, 6, { cnt: 0 } as const]) statistics.enter(entry);
  expect((await run('load/list')).split('\n')).toEqual([
    'RANK    WIN  MIN    AVG  MAX  CNT',
    '1              -      -    -    0',
    '          3    2  4 +-0    6    2',
    '  2            2  4 +-2    6    2',
    '    15         0  0 +-0    0    0',
    '',
  ]);
});

it('collect and output make what a chain lacks', async () => {
  const { run, statistics } = mounted();
  await run('load { collect (4); collect (4 15); collect (4 15); }');
  expect(statistics.child(4).child(15).path).toBe('-4-15');
  expect(await run('load { output (4 15); output (4 15) 1; output () 30; output (4 2) 5; }')).toBe(
    '/load/output-4-15:1\n/load/output-4-15:1\n/load/output:30\n/load/output-4-2:5\n',
  );
  expect(statistics.child(4).child(2).outputs).toMatchObject([{ window: 5 }]);
});

it('a mistake makes nothing', async () => {
  const { run, statistics } = mounted();
  for (const text of ['collect (4 0)', 'output (4) 0', 'output (4) 10001', `collect (${'1 '.repeat(65)})`])
    await expect(run(`load/${text}`)).rejects.toThrow('argument syntax error');
  expect(statistics.collectors).toEqual([]);
});

it("an output's directory lists its targets, and adds loggers that end with the mount", async () => {
  const { root, run, statistics, directory } = mounted();
  using target = Object.assign(new StringTarget(), { showTime: false, tag: '' }).route();
  statistics.output().connect(() => {}, 'gauge');
  expect(await run('load/output () { logger "cpu load"; logger; list; }')).toBe(
    'gauge\nlogger cpu load\nlogger\n',
  );
  statistics.enter(7);
  directory[Symbol.dispose]();
  statistics.enter(8);
  expect(target.read()).toBe('[MESSAGE] cpu load 7 7 7\n[MESSAGE] 7 7 7\n');
  expect(root.children).toEqual([]);
});

it('caps the collectors, outputs and loggers that commands make, and makes nothing past a cap', async () => {
  const { root, run } = shell();
  const statistics = new Statistics();
  statistics.collect(9).output(9);
  mountStatistics(root, 'load', statistics, { maxCollectors: 2, maxOutputs: 1, maxLoggers: 1 });
  await expect(run('load/output (2 3 4)')).rejects.toThrow('maxCollectors (2)');
  await run('load { output (2) { logger; } output (2); output (9) 9; }');
  await expect(run('load/output (3)')).rejects.toThrow('maxOutputs (1)');
  await expect(run('load/output (2) { logger; }')).rejects.toThrow('maxLoggers (1)');
  expect(statistics.collectors.map(({ rank }) => rank)).toEqual([2, 9]);
  await run('load/collect (2 5)');
  await expect(run('load/collect (7)')).rejects.toThrow('maxCollectors (2)');
});
