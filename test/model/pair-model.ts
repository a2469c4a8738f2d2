import type { Model, Run } from './explore.ts';
import { End } from './pair-end.ts';
import { NEVER, type PairRow } from './pair-history.ts';
import { datagramDelivery, judge, mayLose } from './pair-oracle.ts';
import { type PairStep, pairSequences } from './pair-steps.ts';

/** Has each end that is still open read all that is on its way. */
async function deliverTheRest(run: Run, row: PairRow, [a, b]: End[]): Promise<void> {
  const drained = [a.drain(), b.drain()];
  if (row.maxSize === undefined) {
    a.shutDown();
    b.shutDown();
    await run.until(() => drained.every((over) => over()));
    return;
  }
  await run.settled([...a.of('write'), ...b.of('write')]);
  const arrived = (from: End, to: End, over: () => boolean) => {
    if (over()) return true;
    if (row.ends && (!from.open || from.terminatedAt < NEVER)) return false;
    return mayLose(row, from, to) || datagramDelivery(row, from, to) !== 'partial';
  };
  await run.until(() => arrived(b, a, drained[0]) && arrived(a, b, drained[1]), 'every datagram arrives');
}

/** Calls from both ends of a pair, none of which waits for another. */
export function pairModel(row: PairRow): Model<PairStep> {
  return {
    name: row.name,
    sequences: pairSequences,
    async play(run, steps) {
      const pair = await row.open();
      const ends = [0, 1].map((index) => new End(run, row, pair, index));
      [ends[0].peer, ends[1].peer] = [ends[1], ends[0]];
      await run.play(steps, (step) => ends[step.end].play(step));
      const readToEnd = ends.map((end) => end.open && end.terminatedAt === NEVER);
      await deliverTheRest(run, row, ends);
      for (const end of ends) end.releaseAll();
      await run.settled();
      judge(row, ends, readToEnd);
      for (const end of ends) end.checkAtRest();
    },
  };
}
