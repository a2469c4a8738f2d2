import { DataPacket, IPv4Packet, UDPPacket } from 'polysock/packets';
import {
  ActiveFeeder,
  CloneSource,
  connect,
  DiscardSink,
  diagram,
  IdleEvent,
  init,
  Jack,
  PassiveQueue,
  run,
  ThresholdQueueing,
} from 'polysock/ppi';
import { scheduler } from 'polysock/scheduler';
import { describe, expect, it, vi } from 'vitest';
import { own } from '../support/cleanup.ts';
import {
  Giver,
  idOf,
  line,
  Open,
  Pass,
  Puller,
  PullPass,
  Pusher,
  packet,
  pair,
  pulled,
  Sink,
} from './hand-driven.ts';

describe('modules and connectors', () => {
  it('disposal disconnects, removes events and calls no handler', () => {
    const [source, pass, sink] = line();
    const handler = vi.fn();
    pass.on(new IdleEvent(), handler);
    pass.input.onRequest(handler);
    source.send(1);
    pass[Symbol.dispose]();
    expect([source.output.connected, sink.input.connected, scheduler.empty()]).toEqual([false, false, true]);
    expect(handler).toHaveBeenCalledOnce();
    expect(() => connect(source, pass)).toThrow('"Pass" has been disposed');
  });

  it('a passive connector calls its handler, which it must have', () => {
    const [source, sink] = pair();
    source.send(1);
    expect([sink.got, pulled([2])[1].take()]).toEqual([[1], 2]);
    const bare = new Open();
    const input = bare.passiveInput();
    bare.noroute(input);
    expect(() => connect(new Pusher(), input)).toThrow('no onRequest() handler');
  });

  it('the same packet arrives before write() returns', () => {
    const [source, , sink] = line();
    const [sent, seen] = [packet(1), vi.fn()];
    sink.input.onRequest(() => seen(sink.input.read()));
    source.output.write(sent);
    expect(seen.mock.calls[0]?.[0]).toBe(sent);
    expect(() => source.output.write(undefined as never)).toThrow(TypeError);
  });

  it('unread packets are queued, for a batch', () => {
    const [source, { input, got }] = pair();
    input.qdisc = undefined;
    input.onRequest(() => {
      if (input.queue.length === 3) while (input.ready) got.push(idOf(input.read()));
    });
    source.send(1, 2, 3, 4, 5);
    expect([got, [...input.queue].map(idOf), idOf(input.queue.peek())]).toEqual([[1, 2, 3], [4, 5], 4]);
  });

  it('an active input asks only when its queue is empty', () => {
    const [giver, puller] = pulled([1, 2], []);
    expect([puller.take(), puller.take(), giver.requests]).toEqual([1, 2, 1]);
    expect([puller.take(), giver.requests, new Sink().input.read()]).toEqual([undefined, 2, undefined]);
  });

  it('ready', () => {
    const [source, sink] = pair();
    expect([source.output.ready, sink.input.ready]).toEqual([true, false]);
    sink.input.throttle();
    source.send(1);
    expect([source.output.ready, sink.input.ready]).toEqual([false, true]);
    const [, puller] = pulled([1, 2]);
    const { input } = puller;
    expect([input.ready, puller.take(), input.ready, puller.take(), input.ready]).toEqual([
      true,
      1,
      true,
      2,
      false,
    ]);
  });

  it('connect() refuses like and occupied ends', () => {
    expect(() => connect(new Pusher(), new Puller() as never)).toThrow('PassiveQueue');
    expect(() => connect(new Giver(), new Sink() as never)).toThrow('ActiveFeeder');
    const [source, sink] = pair();
    expect(() => connect(source, new Sink())).toThrow('output is already connected');
    expect(() => connect(new Pusher(), sink)).toThrow('input is already connected');
  });

  it('a module stands in for its connector', () => {
    const [source, sink] = pair();
    expect([source.output.connected, sink.input.connected]).toEqual([true, true]);
    expect(() => connect(new Sink() as never, new Sink() as never)).toThrow('needs an output');
  });

  it('packet types', () => {
    expect(() => connect(new Pusher(IPv4Packet), new Sink(UDPPacket))).toThrow(/gives IPv4.*takes UDP/);
    connect(new Pusher(IPv4Packet), new Sink(IPv4Packet));
    connect(new Pusher(IPv4Packet), new Sink());
    const [source, sink] = [new Pusher(), new Sink(IPv4Packet)];
    connect(source, sink);
    expect(() => source.send(1)).toThrow('"Sink" failed');
    source.output.write(IPv4Packet.create());
    expect(sink.got).toHaveLength(1);
  });

  it('a jack stands in, and moves its connection', () => {
    const [source, first, second] = [new Pusher(), new Sink(), new Sink()];
    const group = { input: new Jack(first.input) };
    connect(source, group);
    source.send(1);
    group.input.connector = second.input;
    source.send(2);
    expect([first.got, second.got]).toEqual([[1], [2]]);
  });
});

describe('routes and throttling', () => {
  it('a route is needed, and moves nothing', () => {
    expect(() => connect(new Open().activeOutput(), new Sink())).toThrow('no route()');
    const [source, pass, sink] = line();
    pass.input.onRequest(() => {});
    source.send(1);
    expect(sink.got).toEqual([]);
    expect(() => pass.route(sink.input, pass.output)).toThrow(TypeError);
  });

  it('notifications go from passive to active at once, both ways', () => {
    const [[source, sink], [giver, puller]] = [pair(), pulled()];
    for (const [passive, active] of [
      [sink.input, source.output],
      [giver.output, puller.input],
    ] as const) {
      passive.throttle();
      expect(active.throttled).toBe(true);
      passive.unthrottle();
      expect(active.throttled).toBe(false);
    }
  });

  it('a forwarding route relays until it is told not to, even if declared twice', () => {
    const [source, pass, sink] = line();
    pass.route(pass.input, pass.output);
    sink.input.throttle();
    expect(source.output.throttled).toBe(true);
    pass.path.autoThrottling = false;
    expect(source.output.throttled).toBe(false);
    const [giver, through, puller] = [new Giver(), new PullPass(), new Puller()];
    connect(giver, through);
    connect(through, puller);
    expect(puller.input.throttled).toBe(false);
    giver.output.throttle();
    expect(puller.input.throttled).toBe(true);
  });

  it('a route between passive connectors relays nothing', () => {
    const [source, sink] = pair();
    const output = sink.passiveOutput();
    sink.route(sink.input, output);
    output.throttle();
    expect(source.output.throttled).toBe(false);
  });

  it('any one reason keeps a connector throttled', () => {
    const [, pass, sink] = line();
    const extra = pass.activeOutput();
    pass.route(pass.input, extra);
    sink.input.throttle();
    pass.input.throttle();
    for (const release of [
      () => sink.input.unthrottle(),
      () => pass.input.unthrottle(),
      () => pass.removeConnector(extra),
    ]) {
      expect(pass.input.throttled).toBe(true);
      release();
    }
    expect(pass.input.throttled).toBe(false);
  });

  it.each([true, false])('callbacks run once for each change (autoThrottling: %s)', (automatic) => {
    const [, pass, { input }] = line();
    const log: string[] = [];
    pass.path.autoThrottling = automatic;
    pass.output.onThrottle(() => log.push('stop'));
    pass.output.onUnthrottle(() => log.push('go'));
    init();
    for (const step of ['throttle', 'throttle', 'unthrottle', 'unthrottle'] as const) input[step]();
    init();
    expect(log).toEqual(['stop', 'go']);
  });

  it('packets wait while throttled, and drain afterwards', () => {
    const [source, , sink] = line();
    sink.input.throttle();
    source.send(1, 2, 3);
    expect(sink.got).toEqual([]);
    sink.input.unthrottle();
    expect([sink.got, source.output.ready]).toEqual([[1, 2, 3], true]);
  });

  it('draining stops at a call that consumes nothing', () => {
    const [source, { input }] = pair();
    const handler = vi.fn().mockImplementationOnce(() => input.read());
    input.onRequest(handler);
    input.throttle();
    source.send(1, 2, 3);
    input.unthrottle();
    expect([handler.mock.calls.length, input.queue.length]).toEqual([2, 2]);
  });

  it('forward throttling stops requests, and leaves the queue readable', () => {
    const [giver, puller] = pulled([1, 2]);
    expect([puller.take(), puller.input.throttled, puller.take(), puller.take(), giver.requests]).toEqual([
      1,
      true,
      2,
      undefined,
      1,
    ]);
  });

  it('only what the handler leaves throttles', () => {
    const [source, sink] = pair();
    const stopped = vi.fn();
    source.output.onThrottle(stopped);
    init();
    source.send(1);
    expect(stopped).not.toHaveBeenCalled();
    sink.input.onRequest(() => {});
    source.send(2, 3);
    const { output } = source;
    expect([idOf(sink.input.read()), output.ready, idOf(sink.input.read()), output.ready]).toEqual([
      2,
      false,
      3,
      true,
    ]);
    const [giver, puller] = pulled();
    expect([puller.take(), giver.output.throttled]).toEqual([undefined, false]);
  });

  it('thresholds, and a discipline of your own', () => {
    const [source, { input }] = pair();
    input.onRequest(() => {});
    input.qdisc = new ThresholdQueueing(3, 1);
    const after = (step: () => unknown): boolean[] =>
      [1, 2, 3, 4].map(() => {
        step();
        return input.throttled;
      });
    expect(after(() => source.send(1))).toEqual([false, false, false, true]);
    expect(after(() => input.read())).toEqual([true, true, false, false]);
    const update = vi.fn(() => false);
    input.qdisc = { update };
    source.send(1);
    input.read();
    expect(update.mock.calls).toEqual([
      [1, 'enqueue', false],
      [0, 'dequeue', false],
    ]);
    expect(() => new ThresholdQueueing(1, 2)).toThrow(RangeError);
  });

  it('never enters a handler twice, even in a loop', () => {
    const [source, { input, got }] = pair();
    input.onRequest(() => {
      const id = idOf(input.read()) ?? 0;
      if (id < 20_000) source.send(id + 1);
      got.push(id);
    });
    source.send(0);
    expect(got).toEqual(Array.from({ length: 20_001 }, (_, index) => index));
    expect(source.output.ready).toBe(true);
  });

  it('drains a million packets with one call each', () => {
    const [source, pass, sink] = line();
    const one = packet(1);
    let [calls, updates] = [0, 0];
    pass.input.qdisc = { update: () => ++updates < 0 };
    sink.input.onRequest(() => {
      calls++;
      sink.input.read();
    });
    sink.input.throttle();
    for (let count = 0; count < 1e6; count++) source.output.write(one);
    sink.input.unthrottle();
    expect([calls, updates, pass.input.queue.length]).toEqual([1e6, 2e6, 0]);
  });

  it('an unconnected connector is throttled, and discards', () => {
    const [source, giver] = [new Pusher(), new Giver()];
    source.send(1);
    giver.output.write(packet(1));
    expect([source.output.throttled, new Puller().input.throttled, new Pass().input.throttled]).toEqual([
      true,
      true,
      true,
    ]);
    expect([source.output.dropped, giver.output.dropped]).toEqual([1, 1]);
  });
});

describe('flow modules', () => {
  it('PassiveQueue', () => {
    const [source, queue, puller] = [
      new Pusher(),
      own(new PassiveQueue(new ThresholdQueueing(1, 0))),
      new Puller(),
    ];
    connect(source, queue);
    connect(queue, puller);
    expect(puller.input.ready).toBe(false);
    source.send(1);
    expect([source.output.ready, puller.input.ready]).toEqual([true, true]);
    source.send(2);
    expect([source.output.ready, puller.take(), puller.take()]).toEqual([false, 1, 2]);
    expect([source.output.ready, puller.input.ready]).toEqual([true, false]);
  });

  it('ActiveFeeder waits for its output, asks again after nothing, and empties its queue', async () => {
    const [feeder, sink] = [own(new ActiveFeeder()), new Sink()];
    const many = Array.from({ length: 600 }, (_, index) => index);
    connect(new Giver([], [-1], [], many), feeder);
    connect(feeder, sink);
    sink.input.throttle();
    await run();
    expect(sink.input.queue.length).toBe(0);
    sink.input.unthrottle();
    await run();
    expect(sink.got).toEqual([-1, ...many]);
  });

  it('CloneSource and DiscardSink', () => {
    const [template, puller] = [packet(7), new Puller()];
    connect(own(new CloneSource(template)), puller);
    puller.input.read()?.data.fill(0);
    expect([puller.take(), idOf(template)]).toEqual([7, 7]);
    const [source, sink] = [new Pusher(), own(new DiscardSink())];
    connect(source, sink);
    source.send(1, 2);
    expect([sink.dropped, source.output.ready]).toEqual([2, true]);
  });
});

describe('diagram()', () => {
  it('draws both formats, whatever the names', () => {
    const [source, sink] = [new Pusher(DataPacket), new Sink()];
    connect(source, sink);
    sink.input.throttle();
    source.name = 'é"]\n<b>\\';
    sink.name = '';
    const edge = `"push, ${DataPacket.name}, throttled"`;
    expect(diagram()).toBe(
      `flowchart LR\n  m0["é#34;#93;#10;#60;b#62;#92;"]\n  m1[" "]\n  m0 -->|${edge}| m1\n`,
    );
    expect(diagram('graphviz')).toBe(
      `digraph {\n  rankdir=LR;\n  node [shape=box];\n  m0 [label="é&#34;&#93;&#10;&#60;b&#62;&#92;&#92;"];\n  m1 [label=""];\n  m0 -> m1 [label=${edge}];\n}\n`,
    );
    sink.name = '😀\x1b\0';
    expect(diagram('graphviz')).toContain('m1 [label="😀&#63;&#63;"]');
    expect(() => diagram('toString' as never)).toThrow(TypeError);
  });
});
