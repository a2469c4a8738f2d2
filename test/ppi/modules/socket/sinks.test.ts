import { memoryDatagramPair, memoryStreamPair, PolicyError, unconnectedMemoryDatagramPair } from 'polysock';
import {
  ActiveSocketSink,
  ActiveSocketSource,
  AddressedWriter,
  CloneSource,
  ConnectedWriter,
  connect,
  PassiveQueue,
  PassiveQueueingSocketSink,
  PassiveSocketSink,
  run,
  ThresholdQueueing,
} from 'polysock/ppi';
import { describe, expect, it, vi } from 'vitest';
import { own, owned } from '../../../support/cleanup.ts';
import { take } from '../../../support/reading.ts';
import { until } from '../../../support/waiting.ts';
import { Pusher } from '../../hand-driven.ts';
import { numbers, packetOf, whileRunning } from '../../support.ts';

const pair = (options = {}) => memoryDatagramPair(options).map(owned);

function feeding(sink: PassiveSocketSink): Pusher {
  const pusher = new Pusher();
  connect(pusher, own(sink));
  return pusher;
}

describe('socket sinks', () => {
  it("send one turn's packets as one batch, with the bytes that each had", async () => {
    const [sender, receiver] = pair();
    const sink = new PassiveSocketSink(sender);
    const send = vi.spyOn(sink.writer, 'send');
    const [{ output }, packet] = [feeding(sink), packetOf('a')];
    output.write(packet);
    packet.data.fill(98);
    output.write(packet);
    await run();
    expect((await take(receiver, 2)).map(String)).toEqual(['a', 'b']);
    expect(send).toHaveBeenCalledOnce();
  });

  it('discard until the addressed writer has a target', async () => {
    const [sender, receiver] = unconnectedMemoryDatagramPair().map(owned);
    const writer = new AddressedWriter();
    const sink = new PassiveSocketSink(sender, writer);
    const pusher = feeding(sink);
    pusher.push(['early']);
    writer.target = receiver.local();
    pusher.push(['late']);
    await run();
    expect([String(await receiver.read()), sink.sent, sink.dropped]).toEqual(['late', 1, 1]);
  });

  it('keep order when the writer is replaced, and count what one throws', async () => {
    const [sender, receiver] = pair();
    const sink = new PassiveSocketSink(sender);
    const pusher = feeding(sink);
    pusher.push(['a']);
    sink.writer = { prepare: (data) => data, send: () => Promise.reject(new Error('a bug')) };
    pusher.push(['b', 'c']);
    sink.writer = Object.assign(new ConnectedWriter(), {
      prepare: (data: Buffer) => Buffer.from(`<${data}>`),
    });
    pusher.push(['d']);
    await run();
    expect((await take(receiver, 2)).map(String)).toEqual(['a', '<d>']);
    expect(sink).toMatchObject({ sent: 2, failed: 2, lastError: { message: 'a bug' } });
  });

  it('count writes to a closed socket as failed', async () => {
    const [sender] = pair();
    const sink = new PassiveSocketSink(sender);
    await sender.close();
    feeding(sink).push(numbers(5));
    await run();
    expect([sink.sent, sink.failed, sink.pending]).toEqual([0, 5, 0]);
  });

  it('refuse a stream, and an unconnected handle without a writer', () => {
    expect(() => new ActiveSocketSink(memoryStreamPair().map(owned)[0] as never)).toThrow(PolicyError);
    expect(() => new PassiveSocketSink(unconnectedMemoryDatagramPair().map(owned)[0] as never)).toThrow(
      /needs a writer/,
    );
  });

  it('reject the run with what onDrained throws', async () => {
    class Faulty extends PassiveSocketSink {
      protected override onDrained(): void {
        throw new Error('a bug');
      }
    }
    feeding(new Faulty(pair()[0], new ConnectedWriter())).push(['a']);
    await expect(run()).rejects.toMatchObject({ moduleName: 'Faulty', cause: { message: 'a bug' } });
  });

  it('a passive one holds 1,024 packets of a flood, and never throttles', async () => {
    const [sender, receiver] = pair({ bufferDatagrams: 1 });
    const sink = new PassiveSocketSink(sender);
    const pusher = feeding(sink);
    for (let turn = 0; turn < 20; turn++) {
      pusher.push(numbers(2000));
      await new Promise(setImmediate);
      expect([sink.pending, sink.input.queue.length, sink.input.throttled]).toEqual([1024, 0, false]);
    }
    const [received] = await Promise.all([take(receiver, 1024), run()]);
    expect(received.map(String)).toEqual(numbers(1024));
    expect([sink.sent, sink.dropped]).toEqual([1024, 40_000 - 1024]);
  });

  it('an active one passes backpressure from a slow socket to the source, and loses nothing', async () => {
    const [[flooder, entry], [exit, receiver]] = [pair(), pair({ bufferDatagrams: 1 })];
    const source = own(new ActiveSocketSource(entry));
    const queue = own(new PassiveQueue(new ThresholdQueueing(6, 2)));
    const sink = own(new ActiveSocketSink(exit));
    connect(source, queue);
    connect(queue, sink);
    const flood = flooder.writeMany(numbers(3000));
    let [longest, held] = [0, 0];
    await whileRunning(async () => {
      await until(() => !exit.writable() && queue.input.throttled);
      for (const text of numbers(3000)) {
        longest = Math.max(longest, queue.input.queue.length);
        held = Math.max(held, source.received - sink.sent);
        expect(String(await receiver.read())).toBe(text);
      }
    });
    await flood;
    expect([longest, sink.dropped, sink.failed, entry.dropped]).toEqual([7, 0, 0, 0]);
    expect(held).toBeLessThanOrEqual(14);
  });

  it('an active one holds one batch while unwritable, and ends when its socket closes', async () => {
    const [sender] = pair({ bufferDatagrams: 1 });
    const sink = own(new ActiveSocketSink(sender));
    connect(own(new CloneSource(packetOf('a'))), sink);
    const running = run();
    await until(() => !sender.writable());
    expect(sink.pending).toBe(256);
    sender.terminate();
    await running;
    expect([sink.ended, sink.pending, sink.sent + sink.failed]).toEqual([true, 0, 256]);
  });
});

describe('PassiveQueueingSocketSink', () => {
  it.for([undefined, 5])('keeps the oldest packets while unwritable, with the limit %s', async (limit) => {
    const [sender, receiver] = pair({ bufferDatagrams: 1 });
    const blocking = sender.writeMany(numbers(200));
    const sink = new PassiveQueueingSocketSink(sender);
    if (limit !== undefined) sink.maxPackets = limit;
    const room = limit ?? 64;
    expect(sender.writable()).toBe(false);
    feeding(sink).push(numbers(100));
    expect([sink.pending, sink.dropped]).toEqual([room, 100 - room]);
    const [received] = await Promise.all([take(receiver, 200 + room), run(), blocking]);
    expect(received.slice(200).map(String)).toEqual(numbers(room));
    expect(() => (sink.maxPackets = -1)).toThrow(RangeError);
  });

  it('drops nothing of a burst while writable', async () => {
    const sink = new PassiveQueueingSocketSink(pair()[0]);
    feeding(sink).push(numbers(200));
    await run();
    expect([sink.sent, sink.dropped]).toEqual([200, 0]);
  });
});
