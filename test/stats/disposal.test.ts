import { Statistics } from 'polysock/stats';
import { expect, it } from 'vitest';

it('disposing the statistics ends the connections of its whole tree', () => {
  const statistics = new Statistics();
  const seen: number[] = [];
  for (const node of [statistics, statistics.collect(1).collect(1)])
    node.output().connect(({ avg }) => seen.push(avg));
  statistics.enter(1);
  statistics[Symbol.dispose]();
  statistics.enter(2);
  expect(seen).toEqual([1, 1]);
});
