import {
  ActiveSource,
  CloneSource,
  connect,
  diagram,
  init,
  PassiveSink,
  PassiveSource,
  RateFilter,
  RateStuffer,
  run,
  ThrottleBarrier,
} from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own } from '../../support/cleanup.ts';
import { manualClock } from '../../support/clock.ts';
import { packetOf, whileRunning } from '../support.ts';
import { MS, submit, textsIn } from './support.ts';

describe('ThrottleBarrier', () => {
  it('drops and counts while its output is throttled, and relays nothing', () => {
    const [source, barrier, sink] = [
      own(new ActiveSource()),
      own(new ThrottleBarrier()),
      own(new PassiveSink()),
    ];
    connect(source, barrier);
    connect(barrier, sink);
    init();
    submit(source, '1');
    sink.input.throttle();
    submit(source, '2', '3');
    expect(source.output.ready).toBe(true);
    sink.input.unthrottle();
    submit(source, '4');
    expect([textsIn(sink), barrier.dropped]).toEqual([['1', '4'], 2]);
  });
});

describe('RateFilter', () => {
  function network() {
    const clock = manualClock();
    const [source, filter, sink] = [
      own(new PassiveSource()),
      own(new RateFilter(10n * MS)),
      own(new PassiveSink()),
    ];
    connect(source, filter);
    connect(filter, sink);
    submit(source, '1', '2', '3');
    return { clock, source, sink };
  }

  it('moves one packet in each interval, and lets the run end when there are no more', async () => {
    const { clock, sink } = network();
    const running = run();
    const counts: number[] = [];
    for (let step = 0; step < 6; step++) {
      await clock.advance(5n * MS);
      counts.push(sink.packets.length);
    }
    await running;
    expect(counts).toEqual([0, 1, 1, 2, 2, 3]);
  });

  it('pauses while its output is throttled, and makes up nothing afterwards', async () => {
    const { clock, source, sink } = network();
    sink.input.throttle();
    await run();
    await clock.advance(100n * MS);
    expect(source.length).toBe(3);
    sink.input.unthrottle();
    await whileRunning(() => clock.advance(10n * MS));
    expect(textsIn(sink)).toEqual(['1']);
  });

  it('refuses a bad interval, and leaves no module behind', () => {
    expect(() => new RateFilter(0n)).toThrow(RangeError);
    expect(diagram()).not.toContain('RateFilter');
  });
});

describe('RateStuffer', () => {
  function network() {
    const clock = manualClock();
    const [payload, stuffing] = [own(new PassiveSource()), own(new CloneSource(packetOf('-')))];
    const [stuffer, sink] = [own(new RateStuffer(10n * MS)), own(new PassiveSink())];
    connect(payload, stuffer.payload);
    connect(stuffing, stuffer.stuffing);
    connect(stuffer, sink);
    return { clock, payload, stuffer, sink };
  }

  it('sends one packet a tick: payload if it is ready, otherwise stuffing', async () => {
    const { clock, payload, sink } = network();
    await whileRunning(async () => {
      await clock.advance(20n * MS);
      submit(payload, 'a', 'b');
      await clock.advance(30n * MS);
    });
    expect(textsIn(sink)).toEqual(['-', '-', 'a', 'b', '-']);
  });

  it('pauses its timer while its output is throttled', async () => {
    const { clock, sink } = network();
    sink.input.throttle();
    await run();
    await clock.advance(100n * MS);
    sink.input.unthrottle();
    expect(sink.packets).toEqual([]);
    await whileRunning(() => clock.advance(10n * MS));
    expect(textsIn(sink)).toEqual(['-']);
  });

  it('counts the ticks that had nothing to send', async () => {
    const { clock, stuffer, sink } = network();
    stuffer.stuffing.disconnect();
    await whileRunning(() => clock.advance(30n * MS));
    expect([stuffer.missed, sink.packets]).toEqual([3, []]);
  });
});
