import { Debug, defineArea, StringTarget } from 'polysock/log';
import { Statistics, statisticsLogger, statisticsStream } from 'polysock/stats';
import { expect, it } from 'vitest';

it('a logger writes the short or the full form, where it is told to', () => {
  using target = Object.assign(new StringTarget(), { showTime: false, showStream: true, tag: '' }).route();
  const statistics = new Statistics();
  const output = statistics.output();
  output.connect(statisticsLogger('latency'));
  output.connect(statisticsLogger());
  output.connect(
    statisticsLogger('all', { full: true, stream: Debug, area: defineArea('net'), level: 'FATAL' }),
  );
  statistics.enter({ cnt: 2, min: 3, avg: 5.5, max: 11, dev: 1 });
  expect(target.read().split('\n')).toEqual([
    '[statistics] [MESSAGE] latency 3 5.5 11',
    '[statistics] [MESSAGE] 3 5.5 11',
    '[Debug] [FATAL] [net] all 2 3 5.5 11 1',
    '',
  ]);
  expect(statisticsStream).toMatchObject({
    defaultLevel: 'MESSAGE',
    runtimeLimit: 'MESSAGE',
    staticLimit: 'MESSAGE',
  });
});

it.each([
  [[2.3, 2.4], '2.3 2.35 2.4'],
  [[1e-9, 2e-9], '1e-9 1.5e-9 2e-9'],
  [[1_700_000_000_000, 1_700_000_000_001], '1700000000000 1700000000000.5 1700000000001'],
])('a logger shows %j without the noise of rounding', (values, expected) => {
  using target = Object.assign(new StringTarget(), { showTime: false, showLevel: false, tag: '' }).route();
  const statistics = new Statistics();
  const output = statistics.output(2);
  output.connect(statisticsLogger());
  for (const value of values) statistics.enter(value);
  expect(target.read().split('\n').at(-2)).toBe(expected);
});
