import type { Packet } from 'polysock/packets';
import {
  ActiveFeederSink,
  ActiveFeederSource,
  ActiveSink,
  ActiveSource,
  CloneSource,
  connect,
  init,
  LogSink,
  PassiveSink,
  PassiveSource,
  run,
} from 'polysock/ppi';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { own } from '../../support/cleanup.ts';
import { packetOf } from '../support.ts';
import { submit, textOf, textsIn } from './support.ts';

const many = Array.from({ length: 1000 }, (_, index) => String(index));

describe('the test modules', () => {
  it('ActiveSource pushes at once, and PassiveSink collects up to its limit', () => {
    const [source, sink] = [own(new ActiveSource()), own(new PassiveSink({ maxPackets: 2 }))];
    submit(source, 'unconnected');
    connect(source, sink);
    submit(source, '1', '2', '3');
    expect([source.dropped, sink.dropped]).toEqual([1, 1]);
    expect(sink.take().map(textOf)).toEqual(['1', '2']);
    submit(source, '4');
    expect(textsIn(sink)).toEqual(['4']);
  });

  it('PassiveSource is throttled while empty, and ActiveSink pulls on request', () => {
    const [source, sink] = [own(new PassiveSource()), own(new ActiveSink())];
    connect(source, sink);
    init();
    expect(sink.input.ready).toBe(false);
    submit(source, '1', '2');
    expect(textOf(sink.request())).toBe('1');
    submit(source, '3');
    expect([1, 2, 3].map(() => textOf(sink.request()))).toEqual(['2', '3', undefined]);
    expect(sink.input.ready).toBe(false);
  });

  it('ActiveFeederSource pushes while the network runs and its sink is not throttled', async () => {
    const [source, sink] = [own(new ActiveFeederSource()), own(new PassiveSink())];
    connect(source, sink);
    submit(source, ...many);
    sink.input.throttle();
    await run();
    sink.input.unthrottle();
    expect(source.length).toBe(many.length);
    await run();
    expect(textsIn(sink)).toEqual(many);
  });

  it('ActiveFeederSink pulls until its source is empty, in each run', async () => {
    const [source, sink] = [own(new PassiveSource()), own(new ActiveFeederSink())];
    connect(source, sink);
    await run();
    submit(source, ...many);
    await run();
    expect(textsIn(sink)).toEqual(many);
  });

  it('ActiveFeederSink pauses at its limit', async () => {
    const [source, sink] = [
      own(new CloneSource(packetOf('x'))),
      own(new ActiveFeederSink({ maxPackets: 300 })),
    ];
    connect(source, sink);
    await run();
    expect(sink.take()).toHaveLength(300);
    await run();
    expect(sink.packets).toHaveLength(300);
  });

  it('LogSink gives each dump to its function', () => {
    const dumps: string[] = [];
    const source = own(new ActiveSource());
    connect(source, own(new LogSink((dump) => dumps.push(dump))));
    submit(source, 'a', 'bc');
    expect(dumps).toEqual([packetOf('a').dump(), packetOf('bc').dump()]);
  });

  it('LogSink writes to stdout by default', () => {
    const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    onTestFinished(() => write.mockRestore());
    const source = own(new ActiveSource());
    connect(source, own(new LogSink()));
    submit(source, 'a');
    expect(write).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(packetOf('a').dump()));
  });

  it('refuse bad limits, and what is not a packet', () => {
    expect(() => new PassiveSink({ maxPackets: -1 })).toThrow(RangeError);
    expect(() => new ActiveFeederSink({ maxPackets: Number.NaN })).toThrow(RangeError);
    for (const Source of [ActiveSource, PassiveSource, ActiveFeederSource])
      expect(() => own(new Source()).submit(Buffer.from('x') as unknown as Packet)).toThrow(TypeError);
  });
});
