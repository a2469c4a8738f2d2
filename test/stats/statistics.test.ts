import fc from 'fast-check';
import { Accumulator, type Sample, Statistics, type StatisticsNode } from 'polysock/stats';
import { describe, expect, it } from 'vitest';

const EMPTY = { cnt: 0, min: NaN, avg: NaN, max: NaN, dev: NaN };

function watch(node: StatisticsNode, window?: number): Sample[] {
  const seen: Sample[] = [];
  node.output(window).connect((sample) => seen.push(sample));
  return seen;
}

describe('input', () => {
  it('each instance has its own entries, one a slice', () => {
    const [one, other] = [new Statistics(), new Statistics()];
    const seen = watch(one);
    one.enter(1);
    other.enter(9);
    one.enter(2);
    expect(seen.map(({ avg }) => avg)).toEqual([1, 2]);
  });

  it('enter takes a sample or a number, even when detached', () => {
    const statistics = new Statistics();
    const { enter } = statistics;
    enter({ min: 3, avg: 5, max: 11 });
    expect(statistics.data).toEqual({ cnt: 1, min: 3, avg: 5, max: 11, dev: 0 });
    enter(7);
    expect(statistics.data).toEqual({ cnt: 1, min: 7, avg: 7, max: 7, dev: 0 });
  });

  it('refuses what would spoil the figures', () => {
    const statistics = new Statistics();
    const sample = { min: 1, avg: 1, max: 1 };
    for (const entry of [
      NaN,
      Infinity,
      { ...sample, cnt: -1 },
      { ...sample, dev: -1 },
      { ...sample, max: NaN },
    ])
      expect(() => statistics.enter(entry)).toThrow(RangeError);
    for (const slices of [-1, 0.5, Infinity]) expect(() => statistics.enter(1, slices)).toThrow(RangeError);
    expect(statistics.cnt).toBe(0);
  });

  it('a slice count gives the same figures, in the same order, as single entries', () => {
    const small = fc.integer({ min: 1, max: 5 });
    const tree = fc.array(fc.tuple(fc.nat(), small, small, fc.boolean()), { maxLength: 6 });
    const value = fc.oneof(
      fc.constant({ cnt: 0 as const }),
      fc.nat(30).map((tenths) => tenths / 10),
    );
    const property = fc.property(tree, fc.array(fc.tuple(value, fc.nat(70))), (branches, entries) => {
      const trace = (bulk: boolean): unknown[] => {
        const root = new Statistics();
        const nodes: StatisticsNode[] = [root];
        const seen: unknown[] = [];
        for (const [pick, rank, window, connected] of branches) {
          const parent = nodes[pick % nodes.length] ?? root;
          const node = parent.hasChild(rank) ? parent : parent.collect(rank);
          nodes.push(node);
          const output = node.output(window);
          if (connected)
            output.connect((sample) => seen.push([node.path, sample, nodes.map(({ avg }) => avg)]));
        }
        for (const [entry, slices] of entries) {
          if (bulk) root.enter(entry, slices);
          else for (let count = 0; count < slices; count++) root.enter(entry);
          seen.push(nodes.map((node) => [node.data, node.outputs.map(({ data }) => data)]));
        }
        return seen;
      };
      expect(trace(true)).toEqual(trace(false));
    });
    fc.assert(property, { seed: 3 });
  });

  it('a huge slice count costs only what is emitted', () => {
    const statistics = new Statistics();
    statistics.output(30);
    const seen = watch(statistics.collect(1e6).collect(1e8));
    statistics.enter(2, 3e14 + 5);
    expect(seen).toEqual(Array(3).fill({ cnt: 1e14, min: 2, avg: 2, max: 2, dev: 0 }));
    expect(statistics.output(30).data.cnt).toBe(30);
  });

  it('an accumulator is submitted, then cleared', () => {
    const [statistics, values] = [new Statistics(), new Accumulator()];
    [2, 4, 4, 4, 5, 5, 7, 9].forEach(values.add);
    expect([values.cnt, values.min, values.avg, values.max, values.dev]).toEqual([
      8,
      2,
      5,
      9,
      expect.closeTo(2),
    ]);
    statistics.enter(values);
    expect(statistics.data).toEqual({ cnt: 8, min: 2, avg: 5, max: 9, dev: expect.closeTo(2) });
    expect(values.data).toEqual(EMPTY);
    expect(() => values.add(NaN)).toThrow(RangeError);
  });

  it('an empty entry uses up a slice and adds no values', () => {
    const statistics = new Statistics();
    const seen = watch(statistics.collect(2));
    statistics.enter(4);
    statistics.enter({ cnt: 0, min: -9, avg: 0, max: 9 }, 2);
    statistics.enter(new Accumulator());
    expect(seen).toEqual([{ cnt: 1, min: 4, avg: 4, max: 4, dev: 0 }, EMPTY]);
  });
});

describe('collectors', () => {
  it('combine without overlap, and chain and branch', () => {
    const statistics = new Statistics();
    const pairs = statistics.collect(2);
    const seen = [pairs, pairs.collect(3), statistics.collect(3)].map((node) => watch(node));
    for (const value of [1, 2, 3, 4, 5, 6, 7]) statistics.enter(value);
    expect(seen.map((samples) => samples.map(({ avg }) => avg))).toEqual([[1.5, 3.5, 5.5], [3.5], [2, 5]]);
  });

  it('ranks, windows and chains have bounds', () => {
    let node: StatisticsNode = new Statistics();
    for (const bad of [0, -1, 1.5, NaN]) {
      expect(() => node.collect(bad)).toThrow(RangeError);
      expect(() => node.output(bad)).toThrow(RangeError);
    }
    expect(() => node.output(10_001)).toThrow('from 1 to 10000');
    while (node.depth < 64) node = node.collect(1);
    expect(() => node.collect(1)).toThrow('at most 64');
  });

  it('know their place in the tree', () => {
    const statistics = new Statistics();
    statistics.collect(10);
    const leaf = statistics.collect(4).collect(15);
    expect(() => statistics.collect(4)).toThrow('exists already');
    expect(() => statistics.child(15)).toThrow('does not exist');
    expect(statistics.child(4).child(15)).toBe(leaf);
    expect(statistics.collectors.map(({ rank }) => rank)).toEqual([4, 10]);
    expect([statistics.rank, statistics.path, leaf.rank, leaf.path]).toEqual([1, '', 15, '-4-15']);
    expect(leaf.base).toBe(statistics);
  });

  it('show zeros, and then the last completed group', () => {
    const statistics = new Statistics();
    const pairs = statistics.collect(2);
    statistics.enter(1);
    expect(pairs.data).toEqual({ cnt: 0, min: 0, avg: 0, max: 0, dev: 0 });
    statistics.enter(3);
    statistics.enter(50);
    expect([pairs.cnt, pairs.min, pairs.avg, pairs.max, pairs.dev, statistics.avg]).toEqual([
      2, 1, 2, 3, 1, 50,
    ]);
  });

  it('combine without weighting, and pool the deviations', () => {
    const statistics = new Statistics();
    const pairs = statistics.collect(2);
    statistics.enter({ cnt: 99, min: 1, avg: 2, max: 3 });
    statistics.enter({ min: 4, avg: 6, max: 9 });
    expect(pairs.data).toEqual({ cnt: 100, min: 1, avg: 4, max: 9, dev: 2 });
    statistics.enter({ min: 0, avg: 2, max: 9, dev: 1 });
    statistics.enter({ min: 0, avg: 6, max: 9, dev: 3 });
    expect(pairs.dev).toBe(3);
    statistics.enter(1e12 - 1);
    statistics.enter(1e12 + 1);
    expect(pairs.dev).toBe(1);
  });
});

describe('outputs', () => {
  it('slide over the latest entries', () => {
    const statistics = new Statistics();
    const seen = watch(statistics, 3);
    for (const value of [3, 5, 7, 9]) statistics.enter(value);
    expect(seen.map(({ avg }) => avg)).toEqual([3, 4, 5, 7]);
    expect(statistics.output()).toBe(statistics.output(1));
  });

  it('average the deviations, and fire by window before the children update', () => {
    const statistics = new Statistics();
    const child = statistics.collect(1);
    const order: string[] = [];
    child.output().connect(() => order.push('child'));
    for (const window of [10, 2])
      statistics.output(window).connect(() => order.push(`${window}:${child.cnt}`));
    statistics.enter({ min: 0, avg: 2, max: 3, dev: 1 });
    expect(order).toEqual(['2:0', '10:0', 'child']);
    statistics.enter({ min: 1, avg: 6, max: 9, dev: 3 });
    expect(statistics.output(2).data).toEqual({ cnt: 2, min: 0, avg: 4, max: 9, dev: 2 });
  });

  it('deliver to each target until it is disposed', () => {
    const statistics = new Statistics();
    const kept = watch(statistics);
    const seen: number[] = [];
    {
      using _link = statistics.output().connect(({ avg }) => seen.push(avg), 'brief');
      expect(statistics.output().connections.map(({ label }) => label)).toEqual(['', 'brief']);
      statistics.enter(1);
    }
    statistics.enter(2);
    expect([seen, kept.length]).toEqual([[1], 2]);
  });

  it('a target that throws or re-enters leaves the tree whole', () => {
    const statistics = new Statistics();
    statistics.output().connect(() => statistics.enter(9));
    const seen = watch(statistics.collect(2));
    expect(() => statistics.enter(1, 4)).toThrow('cannot enter');
    expect(seen.map(({ max }) => max)).toEqual([1, 1]);
  });
});
