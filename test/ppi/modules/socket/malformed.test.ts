import { memoryDatagramPair } from 'polysock';
import { IPv4Packet, type Packet } from 'polysock/packets';
import {
  ActiveDuplicator,
  ActiveFeeder,
  ActiveSocketSource,
  connect,
  DiscardSink,
  IdleEvent,
  PassiveQueue,
  run,
  ThresholdQueueing,
} from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own, owned } from '../../../support/cleanup.ts';
import { Open } from '../../hand-driven.ts';

const whole = (ttl: number) => IPv4Packet.create().assign({ ttl }).data;

/** Two good packets among three cut ones. Without a type, all five are of the wrong type. */
async function sourceOf(type?: typeof IPv4Packet) {
  const [receiver, sender] = memoryDatagramPair();
  await sender.writeMany(['x', whole(1), '', 'y', whole(2)]);
  await sender.close();
  return own(new ActiveSocketSource<typeof receiver, Packet>(owned(receiver), type));
}

function queued(source) {
  const queue = own(new PassiveQueue(new ThresholdQueueing(2, 0)));
  connect(source, queue);
  return queue;
}

function fed(from) {
  const feeder = own(new ActiveFeeder());
  connect(from, feeder);
  return feeder;
}

function pushedTo(from, handle) {
  const module = new Open();
  const input = module.passiveInput(IPv4Packet);
  module.noroute(input);
  input.onRequest(() => handle(input));
  connect(from, input);
  return module;
}

const shapes = {
  'at once': (source, ttls) => pushedTo(source, (input) => ttls.push(input.read().ttl)),
  'behind a queue and a feeder': (source, ttls) =>
    pushedTo(fed(queued(source)), (input) => ttls.push(input.read().ttl)),
  'by peeking': (source, ttls) =>
    pushedTo(source, (input) => {
      ttls.push(input.queue.peek().ttl);
      input.read();
    }),
  'by walking the queue': (source, ttls) =>
    pushedTo(source, (input) => {
      for (const packet of input.queue) ttls.push(packet.ttl);
      input.read();
    }),
  'by an event behind a queue': (source, ttls) => {
    const module = new Open();
    const input = module.activeInput(IPv4Packet);
    module.route(
      input,
      module.on(new IdleEvent(), () => ttls.push(input.read()?.ttl)),
    );
    connect(queued(source), input);
    return module;
  },
  'while it is pulled through': (source, ttls) => {
    const module = new Open();
    const [input, output] = [module.activeInput(IPv4Packet), module.passiveOutput()];
    module.route(input, output);
    output.onRequest(() => ttls.push(input.read()?.ttl));
    connect(queued(source), input);
    connect(fed(output), own(new DiscardSink()));
    return module;
  },
};

describe.each(Object.entries(shapes))('a bad packet that is found %s', (_, build) => {
  it('is counted if it is cut, and the others pass', async () => {
    const ttls: number[] = [];
    const module = build(await sourceOf(IPv4Packet), ttls);
    await run();
    expect([ttls, module.malformed, module.lastError?.name]).toEqual([[1, 2], 3, 'TruncatedPacketError']);
  });

  it('is counted if it is of the wrong type', async () => {
    const module = build(await sourceOf(), []);
    await run();
    expect([module.malformed, module.lastError?.name]).toEqual([5, 'InvalidPacketChainError']);
  });
});

it('a bad packet still reaches the other outputs of a duplicator', async () => {
  const [duplicator, sink] = [own(new ActiveDuplicator()), own(new DiscardSink())];
  connect(await sourceOf(), duplicator);
  pushedTo(duplicator, (input) => input.read());
  connect(duplicator, sink);
  await run();
  expect(sink.dropped).toBe(5);
});
