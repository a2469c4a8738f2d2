import {
  ActiveSocketSink,
  ActiveSocketSource,
  AddressedWriter,
  connect,
  PassiveQueue,
  PassiveQueueingSocketSink,
  PassiveSocketSink,
  run,
} from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own, owned } from '../../../support/cleanup.ts';
import type { DatagramPair } from '../../../support/datagram-pairs.ts';
import { take } from '../../../support/reading.ts';
import { until } from '../../../support/waiting.ts';
import { Pusher } from '../../hand-driven.ts';
import { numbers, whileRunning } from '../../support.ts';
import { Collector, Supply } from './support.ts';

// Each is a broadcast Ethernet frame of an experimental type, so that every kind of handle carries it.
const HEADER = Buffer.from('ffffffffffff020000aabbcc88b5', 'hex');
const frames = numbers(50).map((text) => Buffer.concat([HEADER, Buffer.from(text)]));
const TOO_LARGE = Buffer.concat([HEADER, Buffer.alloc(300_000)]);

/** What the socket modules do on every kind of handle. `refused` is a datagram that the sender cannot write. */
export function describeSocketModules(
  name: string,
  open: () => Promise<DatagramPair>,
  refused = TOO_LARGE,
): void {
  async function link() {
    const { sender, receiver, to } = await open();
    return {
      sender: owned(sender),
      receiver: owned(receiver),
      writer: to === undefined ? undefined : new AddressedWriter(to as string),
      send: (list: Buffer[]): Promise<void> =>
        to === undefined ? sender.writeMany(list) : sender.writeManyTo(list.map((data) => ({ data, to }))),
    };
  }
  const bytesOf = ({ packets }: Collector) => packets.map(({ data }) => Buffer.from(data));

  describe(name, () => {
    it('emits a DataPacket for each datagram, and ends when its handle closes', async () => {
      const { receiver, send } = await link();
      const [source, collector] = [own(new ActiveSocketSource(receiver)), new Collector()];
      connect(source, collector);
      const running = run();
      await send(frames);
      await until(() => source.received === frames.length);
      receiver.terminate();
      await running;
      expect(bytesOf(collector)).toEqual(frames);
      expect([collector.packets[0]?.typeName, source.ended, source.failed]).toEqual(['DataPacket', true, 0]);
    });

    it('reads nothing while throttled', async () => {
      const { receiver, send } = await link();
      const source = own(new ActiveSocketSource(receiver));
      const collector = new Collector((_, { packets, input }) => packets.length === 2 && input.throttle());
      connect(source, collector);
      const sending = send(frames);
      await run();
      await receiver.waitReadable();
      await run();
      expect([source.received, collector.input.queue.length]).toEqual([3, 0]);
      collector.input.unthrottle();
      await whileRunning(() => until(() => source.received === frames.length));
      await sending;
      expect(bytesOf(collector)).toEqual(frames);
    });

    it.for([
      ['a passive sink', PassiveSocketSink],
      ['a queueing sink', PassiveQueueingSocketSink],
    ] as const)('%s sends in order, and goes on after a write that fails', async ([, Sink]) => {
      const { sender, receiver, writer } = await link();
      const [pusher, sink] = [new Pusher(), own(new Sink(sender, writer))];
      connect(pusher, sink);
      pusher.push([...frames.slice(0, 20), refused, ...frames.slice(20)]);
      const [received] = await Promise.all([take(receiver, frames.length), run()]);
      expect(received).toEqual(frames);
      expect([sink.sent, sink.failed, sink.dropped, sink.pending]).toEqual([50, 1, 0, 0]);
    });

    it('an active sink has sent all that it could pull when run() resolves', async () => {
      const { sender, receiver, writer } = await link();
      const sink = own(new ActiveSocketSink(sender, writer));
      connect(new Supply(frames), sink);
      const received = take(receiver, frames.length);
      await run();
      expect([sink.sent, sink.pending]).toEqual([50, 0]);
      expect(await received).toEqual(frames);
    });

    it('relay through a queue', async () => {
      const [first, second] = [await link(), await link()];
      const queue = own(new PassiveQueue());
      connect(own(new ActiveSocketSource(first.receiver)), queue);
      connect(queue, own(new ActiveSocketSink(second.sender, second.writer)));
      await whileRunning(async () => {
        const [received] = await Promise.all([take(second.receiver, frames.length), first.send(frames)]);
        expect(received).toEqual(frames);
      });
    });
  });
}
