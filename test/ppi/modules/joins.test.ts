import {
  ActiveFeederSource,
  ActiveSink,
  ActiveSource,
  connect,
  init,
  Module,
  PassiveJoin,
  PassiveSink,
  PassiveSource,
  PriorityJoin,
  run,
} from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own } from '../../support/cleanup.ts';
import { packetOf } from '../support.ts';
import { submit, textOf, textsIn } from './support.ts';

describe('PassiveJoin', () => {
  function network() {
    const [a, b] = [own(new ActiveSource()), own(new ActiveSource())];
    const [join, sink] = [own(new PassiveJoin()), own(new PassiveSink())];
    connect(a, join);
    connect(b, join);
    connect(join, sink);
    init();
    return { a, b, join, sink };
  }

  it('merges in order of arrival', () => {
    const { a, b, sink } = network();
    submit(a, '1');
    submit(b, '2');
    submit(a, '3');
    expect(textsIn(sink)).toEqual(['1', '2', '3']);
  });

  it('throttles all sources together, a new one too, and loses nothing', () => {
    const { a, b, join, sink } = network();
    sink.input.throttle();
    const late = own(new ActiveSource());
    connect(late, join);
    expect([a, b, late].map(({ output }) => output.ready)).toEqual([false, false, false]);
    submit(a, '1', '2');
    submit(b, '3');
    expect(sink.input.queue.length).toBe(0);
    sink.input.unthrottle();
    expect(textsIn(sink)).toEqual(['1', '2', '3']);
    expect([a, b, late].map(({ output }) => output.ready)).toEqual([true, true, true]);
  });

  it('forgets a disconnected input once its packets have gone on', () => {
    const { a, join, sink } = network();
    sink.input.throttle();
    submit(a, 'last');
    a.output.disconnect();
    init();
    expect(join.inputs).toHaveLength(2);
    sink.input.unthrottle();
    init();
    expect(join.inputs).toHaveLength(1);
    expect(textsIn(sink)).toEqual(['last']);
  });

  it('delivers all of several long feeds', async () => {
    const { join, sink } = network();
    for (const name of ['x', 'y']) {
      const source = own(new ActiveFeederSource());
      submit(source, ...Array.from({ length: 600 }, () => name));
      connect(source, join);
    }
    await run();
    expect(sink.packets).toHaveLength(1200);
  });

  it('takes no passive source', () => {
    const { join } = network();
    // @ts-expect-error both ends are passive
    expect(() => connect(own(new PassiveSource()), join)).toThrow('both ends are passive');
    init();
    expect(join.inputs).toHaveLength(2);
  });
});

describe('PriorityJoin', () => {
  function network() {
    const [high, low] = [own(new PassiveSource()), own(new PassiveSource())];
    const [join, sink] = [own(new PriorityJoin()), own(new ActiveSink())];
    connect(high, join);
    connect(low, join);
    connect(join, sink);
    init();
    return {
      high,
      low,
      join,
      sink,
      pull: (count: number) => Array.from({ length: count }, () => textOf(sink.request())),
    };
  }

  it('pulls in order of connection, and throttles only when all inputs are', () => {
    const { high, low, sink, pull } = network();
    expect(sink.input.ready).toBe(false);
    submit(low, 'l1', 'l2');
    expect(sink.input.ready).toBe(true);
    expect(pull(1)).toEqual(['l1']);
    submit(high, 'h1', 'h2');
    expect(pull(4)).toEqual(['h1', 'h2', 'l2', undefined]);
    expect(sink.input.ready).toBe(false);
  });

  it('puts an input at a given position', () => {
    const { high, join, pull } = network();
    const urgent = own(new PassiveSource());
    connect(urgent, join.newInput(0));
    submit(high, 'high');
    submit(urgent, 'urgent');
    expect(pull(2)).toEqual(['urgent', 'high']);
    expect(() => join.newInput(-1)).toThrow(RangeError);
  });

  it('gives all of a batch whose source has throttled, then forgets the disconnected input', () => {
    class Batch extends Module {
      readonly output = this.passiveOutput();
      constructor() {
        super();
        this.noroute(this.output);
        this.output.onRequest(() => {
          for (const text of ['1', '2']) this.output.write(packetOf(text));
          this.output.throttle();
        });
      }
    }
    const { join, sink, pull } = network();
    const batch = own(new Batch());
    connect(batch, join);
    init();
    expect(pull(1)).toEqual(['1']);
    batch.output.disconnect();
    init();
    expect(pull(1)).toEqual(['2']);
    expect(sink.input.ready).toBe(false);
    init();
    expect(join.inputs).toHaveLength(2);
  });
});
