import { MACAddress } from 'polysock';
import { defineAnnotation } from 'polysock/packets';
import { ActiveDuplicator, ActiveSource, AnnotationRouter, connect, init, PassiveSink } from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own } from '../../support/cleanup.ts';
import { packetOf } from '../support.ts';
import { submit, textsIn } from './support.ts';

describe('ActiveDuplicator', () => {
  function network() {
    const [source, duplicator] = [own(new ActiveSource()), own(new ActiveDuplicator())];
    const [a, b] = [own(new PassiveSink()), own(new PassiveSink())];
    connect(source, duplicator);
    connect(duplicator, a);
    connect(duplicator, b);
    init();
    return { source, duplicator, a, b };
  }

  it('writes the same packet to every output', () => {
    const { source, a, b } = network();
    const packet = packetOf('x');
    source.submit(packet);
    expect(a.packets[0]).toBe(packet);
    expect(b.packets[0]).toBe(packet);
  });

  it('is throttled while any output is', () => {
    const { source, a, b } = network();
    b.input.throttle();
    expect(source.output.ready).toBe(false);
    submit(source, '1', '2');
    expect(a.packets).toEqual([]);
    b.input.unthrottle();
    expect([textsIn(a), textsIn(b)]).toEqual([
      ['1', '2'],
      ['1', '2'],
    ]);
  });

  it('forgets a disconnected output, and is throttled when it has none', () => {
    const { source, duplicator, a, b } = network();
    b.input.throttle();
    submit(source, '1');
    b.input.disconnect();
    init();
    expect(duplicator.outputs).toHaveLength(1);
    expect(textsIn(a)).toEqual(['1']);
    a.input.disconnect();
    submit(source, '2');
    expect([source.output.ready, duplicator.input.queue.length, duplicator.dropped]).toEqual([false, 1, 0]);
  });
});

describe('AnnotationRouter', () => {
  const lane = defineAnnotation('lane', 0);

  function network() {
    const [source, router] = [own(new ActiveSource()), own(new AnnotationRouter(lane))];
    const [one, two, rest] = [own(new PassiveSink()), own(new PassiveSink()), own(new PassiveSink())];
    connect(source, router);
    connect(router.newOutputFor(1), one);
    connect(router.newOutputFor(2), two);
    connect(router.defaultOutput, rest);
    init();
    const send = (...values: number[]): void => {
      for (const value of values) {
        const packet = packetOf(String(value));
        packet.setAnnotation(lane, value);
        source.submit(packet);
      }
    };
    return { source, router, one, two, rest, send };
  }

  it('chooses by value, and otherwise the default output', () => {
    const { source, one, two, rest, send } = network();
    send(2, 1, 3, 1);
    submit(source, 'unset');
    expect([one, two, rest].map(textsIn)).toEqual([['1', '1'], ['2'], ['3', 'unset']]);
  });

  it('throws on a duplicate key, connected or not', () => {
    const { router } = network();
    expect(() => router.newOutputFor(1)).toThrow('already has an output for "1"');
    router.newOutputFor(5);
    init();
    expect(() => router.newOutputFor(5)).toThrow('already has an output for "5"');
  });

  it('frees the value of a disconnected output', () => {
    const { router, one, rest, send } = network();
    one.input.disconnect();
    send(1);
    connect(router.newOutputFor(1), one);
    send(1);
    expect([one, rest].map(textsIn)).toEqual([['1'], ['1']]);
  });

  it('counts what has nowhere to go', () => {
    const { router, one, rest, send } = network();
    rest.input.disconnect();
    send(7, 1);
    expect([router.dropped, textsIn(one)]).toEqual([1, ['1']]);
  });

  it('is throttled while any connected output is', () => {
    const { source, one, two, send } = network();
    two.input.throttle();
    send(1);
    expect([source.output.ready, textsIn(one)]).toEqual([false, []]);
    two.input.unthrottle();
    expect([source.output.ready, textsIn(one)]).toEqual([true, ['1']]);
  });

  it('compares addresses by value', () => {
    const station = defineAnnotation<MACAddress | undefined>('station', undefined);
    const [source, router, sink] = [
      own(new ActiveSource()),
      own(new AnnotationRouter(station)),
      own(new PassiveSink()),
    ];
    connect(source, router);
    connect(router.newOutputFor(MACAddress.from('02:00:00:00:00:01')), sink);
    init();
    const packet = packetOf('x');
    packet.setAnnotation(station, MACAddress.from('02:00:00:00:00:01'));
    source.submit(packet);
    expect(textsIn(sink)).toEqual(['x']);
  });
});
