import {
  ActiveSocketSource,
  CloneSource,
  connect,
  PassiveQueue,
  PassiveSocketSink,
  RateStuffer,
  ThresholdQueueing,
} from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own } from '../../support/cleanup.ts';
import { manualClock } from '../../support/clock.ts';
import { oneWayUdp } from '../../support/datagram-pairs.ts';
import { printedByExample } from '../../support/examples.ts';
import { numbers, packetOf, whileRunning } from '../support.ts';
import { MS } from './support.ts';

const TICK = 25n * MS;

async function network() {
  const [inbound, outbound] = [await oneWayUdp(), await oneWayUdp()];
  const clock = manualClock();
  const source = own(new ActiveSocketSource(inbound.receiver));
  const queue = own(new PassiveQueue(new ThresholdQueueing(6, 2)));
  const stuffer = own(new RateStuffer(1000n * MS, 40));
  connect(source, queue);
  connect(queue, stuffer.payload);
  connect(own(new CloneSource(packetOf('-'))), stuffer.stuffing);
  connect(stuffer, own(new PassiveSocketSink(outbound.sender)));

  let sent = 0;
  return {
    clock,
    source,
    queue,
    async send(count: number): Promise<void> {
      for (let index = 0; index < count; index++) await inbound.sender.write(String(sent++));
    },
    /** Everything that has been sent so far, which a marker ends. */
    async output(): Promise<string[]> {
      await outbound.sender.write('end');
      const texts: string[] = [];
      for (;;) {
        const text = String(await outbound.receiver.read());
        if (text === 'end') return texts;
        texts.push(text);
      }
    },
  };
}

describe('the rate stuffer on UDP sockets', () => {
  it.each([0, 10, 40, 120])('sends 40 packets a second when it is given %i', async (rate) => {
    const { clock, source, queue, send, output } = await network();
    const texts: string[] = [];
    await whileRunning(async () => {
      for (let tick = 0, given = 0; tick < 40; tick++) {
        const due = Math.ceil(((tick + 1) * rate) / 40);
        await send(due - given);
        given = due;
        await expect
          .poll(() => source.received === due || queue.input.throttled, { interval: 1, timeout: 20_000 })
          .toBe(true);
        await clock.advance(TICK);
        const sent = await output();
        expect(sent).toHaveLength(1);
        texts.push(...sent);
      }
    });
    expect(texts.filter((text) => text !== '-')).toEqual(numbers(Math.min(rate, 40)));
  });

  it('pauses reading at seven queued packets, and resumes at two', async () => {
    const { clock, source, queue, send, output } = await network();
    const changes: [string, number][] = [];
    const next = () =>
      new Promise<void>((resolve) =>
        source.output.onThrottle(() => {
          changes.push(['pause', queue.input.queue.length]);
          resolve();
        }),
      );
    source.output.onUnthrottle(() => changes.push(['resume', queue.input.queue.length]));
    await whileRunning(async () => {
      await Promise.all([next(), send(12)]);
      await clock.advance(4n * TICK);
      expect([source.received, queue.input.queue.length]).toEqual([7, 3]);
      await Promise.all([next(), clock.advance(TICK)]);
      await clock.advance(8n * TICK);
    });
    expect(changes).toEqual([
      ['pause', 7],
      ['resume', 2],
      ['pause', 7],
      ['resume', 2],
    ]);
    expect(await output()).toEqual([...numbers(12), '-']);
  });
});

describe('the rate stuffer example', () => {
  it('prints its diagram and what happened, and exits', async () => {
    const { stdout } = await printedByExample('rate-stuffer');
    expect(stdout).toMatch(/^flowchart LR\n[\s\S]*"RateStuffer"/);
    expect(stdout).toContain('reading pauses with 7 queued');
    expect(stdout).toContain('reading resumes with 2 queued');
    expect(stdout.match(/^received: (.*)$/m)?.[1]?.match(/\d+/g)).toEqual(numbers(20));
    expect(stdout).toMatch(/^20 payload and [1-9]\d* stuffing packets/m);
  });
});
