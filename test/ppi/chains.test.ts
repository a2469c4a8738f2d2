import { ActiveFeeder, connect, PassiveQueue, run } from 'polysock/ppi';
import { scheduler } from 'polysock/scheduler';
import { describe, expect, it } from 'vitest';
import { own } from '../support/cleanup.ts';
import { Giver, Pass, Puller, PullPass, Pusher, Sink } from './hand-driven.ts';

/** Connects `count` modules in a row, and gives the first and the last. */
function row<M extends Pass | PullPass>(count: number, Kind: new () => M): [M, M] {
  const first = new Kind();
  let last = first;
  for (let made = 1; made < count; made++) {
    const next = new Kind();
    connect(last as Pass, next as Pass);
    last = next;
  }
  return [first, last];
}

describe('a chain of modules', () => {
  it('pushes and unthrottles through 1,024', () => {
    const [source, [first, last], sink] = [new Pusher(), row(1022, Pass), new Sink()];
    connect(source, first);
    connect(last, sink);
    sink.input.throttle();
    source.send(1, 2);
    sink.input.unthrottle();
    expect(sink.got).toEqual([1, 2]);
  });

  it('pushes through 1,200', () => {
    const [source, [first, last], sink] = [new Pusher(), row(1198, Pass), new Sink()];
    connect(source, first);
    connect(last, sink);
    source.send(1);
    expect(sink.got).toEqual([1]);
  });

  it('pulls through 1,024', () => {
    const [giver, [first, last], puller] = [new Giver([1]), row(1022, PullPass), new Puller()];
    connect(giver, first);
    connect(last, puller);
    expect([puller.take(), puller.input.ready]).toEqual([1, false]);
  });

  it.each([Pass, PullPass])('is refused on the way to 5,000 (%#)', (Kind) => {
    expect(() => row<Pass | PullPass>(5000, Kind)).toThrow(/more than 1600 modules.*ActiveFeeder/);
  });

  it('is measured on both sides of a connection, and once round a ring', () => {
    const [[first, last], [other]] = [row(900, Pass), row(701, Pass)];
    expect(() => connect(last, other)).toThrow(RangeError);
    expect(last.output.connected).toBe(false);
    connect(last, first);
    expect(last.output.connected).toBe(true);
  });

  it('ends at a feeder, so that 5,000 modules can pass a packet on', async () => {
    const [source, sink] = [new Pusher(), new Sink()];
    let { output } = source;
    for (let part = 0; part < 5; part++) {
      const [[first, last], queue, feeder] = [
        row(1000, Pass),
        own(new PassiveQueue()),
        own(new ActiveFeeder()),
      ];
      connect(output, first);
      connect(last, queue);
      connect(queue, feeder);
      output = feeder.output;
    }
    connect(output, sink);
    sink.input.onRequest(() => scheduler.terminate());
    source.send(1);
    await run();
    expect(sink.input.queue.length).toBe(1);
  });
});
