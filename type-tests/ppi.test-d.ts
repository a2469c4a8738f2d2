import { IPv4Packet, type Packet, UDPPacket } from 'polysock/packets';
import { ActiveFeeder, connect, DiscardSink, IntervalTimer, Jack, Module, PassiveQueue } from 'polysock/ppi';
import { expectType } from 'tsd';

class Filter extends Module {
  readonly input = this.passiveInput(IPv4Packet);
  readonly output = this.activeOutput(IPv4Packet);
  readonly pull = this.activeInput(IPv4Packet);
  readonly udp = this.passiveInput(UDPPacket);

  constructor() {
    super();
    this.registerEvent(new IntervalTimer(1n), (tick) => expectType<bigint>(tick.expectedNs));
    // @ts-expect-error a route leads from an input to an output
    this.route(this.output, this.input);
  }
}

class Hub extends Module {
  newInput() {
    return this.passiveInput(UDPPacket);
  }

  newOutput() {
    return this.activeOutput(UDPPacket);
  }
}

declare const filter: Filter;
declare const hub: Hub;
const [queue, feeder, sink] = [new PassiveQueue(), new ActiveFeeder(), new DiscardSink()];
const group = { input: new Jack(filter.input), output: new Jack(filter.output) };

// Connectors, modules, jacks, groups and connectors made on demand.
connect(filter.output, filter.input);
connect(filter, filter);
connect(filter, queue);
connect(queue, feeder);
connect(queue, filter.pull);
connect(feeder, filter);
connect(group.output, group.input);
connect(group, sink);
connect(feeder, group);
connect(feeder, hub);
connect(hub, filter.udp);

// @ts-expect-error both ends are active
connect(filter, feeder);
// @ts-expect-error both ends are active
connect(group, filter.pull);
// @ts-expect-error both ends are active
connect(hub, feeder);
// @ts-expect-error both ends are passive
connect(queue, sink);
// @ts-expect-error both ends are passive
connect(queue.output, group.input);
// @ts-expect-error both ends are passive
connect(queue, hub);
// @ts-expect-error the types differ
connect(filter.output, filter.udp);
// @ts-expect-error the types differ
connect(group, hub);
// @ts-expect-error the types differ
connect(hub, filter);
// @ts-expect-error the ends are swapped
connect(filter.input, filter.output);
// @ts-expect-error a sink has no output
connect(sink, queue);

// The compiler prints the reason as part of the parameter's type.
type Reason<F> = F extends (from: never, to: infer To) => void ? To[keyof To & 'error'] : never;
declare function reasonOf<F>(connector: F): Reason<F>;
expectType<'both ends are active: put a PassiveQueue between them'>(reasonOf(connect<Filter, ActiveFeeder>));
expectType<'both ends are passive: put an ActiveFeeder between them'>(
  reasonOf(connect<PassiveQueue, Filter>),
);
expectType<'the output gives IPv4Packet, but the input takes UDPPacket'>(reasonOf(connect<Filter, Hub>));

expectType<IPv4Packet | undefined>(filter.input.read());
expectType<IPv4Packet | undefined>(filter.pull.read());
expectType<Packet | undefined>(sink.input.read());
expectType<IPv4Packet | undefined>(filter.input.queue.peek());
// @ts-expect-error a counter is read-only
sink.dropped = 0;
filter.output.write(IPv4Packet.create());
// @ts-expect-error the output is typed
filter.output.write(UDPPacket.create());
// @ts-expect-error only a passive connector has a handler
filter.output.onRequest(() => {});
// @ts-expect-error only a passive connector throttles
filter.pull.throttle();
