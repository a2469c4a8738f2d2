import {
  ActiveSource,
  connect,
  init,
  MonitorModule,
  PassiveSink,
  RateAnalyzer,
  type RateReport,
  run,
} from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own } from '../../support/cleanup.ts';
import { manualClock } from '../../support/clock.ts';
import { whileRunning } from '../support.ts';
import { MS, submit, textOf, textsIn } from './support.ts';

describe('MonitorModule', () => {
  it('observes with or without an output, and relays throttling only with one', () => {
    const seen: unknown[] = [];
    const [source, sink] = [own(new ActiveSource()), own(new PassiveSink())];
    const monitor = own(new MonitorModule((packet) => seen.push(textOf(packet))));
    connect(source, monitor);
    init();
    submit(source, '1');
    connect(monitor, sink);
    init();
    submit(source, '2');
    sink.input.throttle();
    submit(source, '3');
    expect([source.output.ready, seen]).toEqual([false, ['1', '2']]);
    monitor.output.disconnect();
    init();
    expect([source.output.ready, seen]).toEqual([true, ['1', '2', '3']]);
    expect([textsIn(sink), monitor.dropped]).toEqual([['2'], 2]);
  });
});

describe('RateAnalyzer', () => {
  it('reports the rates and sizes of each interval', async () => {
    const clock = manualClock();
    const reports: RateReport[] = [];
    const [source, sink] = [own(new ActiveSource()), own(new PassiveSink())];
    const analyzer = own(new RateAnalyzer(500n * MS, (report) => reports.push(report)));
    connect(source, analyzer);
    connect(analyzer, sink);
    await whileRunning(async () => {
      submit(source, 'abc', 'a', 'abcdefgh');
      await clock.advance(1000n * MS);
    });
    expect(reports).toEqual([
      { packetsPerSecond: 6, bytesPerSecond: 24, minPacketBytes: 1, avgPacketBytes: 4, maxPacketBytes: 8 },
      { packetsPerSecond: 0, bytesPerSecond: 0, minPacketBytes: 0, avgPacketBytes: 0, maxPacketBytes: 0 },
    ]);
    expect(analyzer.lastReport).toBe(reports[1]);
    expect(sink.packets).toHaveLength(3);
  });

  it('lets the run end while it is disabled, and starts afresh', async () => {
    const clock = manualClock();
    const [source, analyzer] = [own(new ActiveSource()), own(new RateAnalyzer())];
    connect(source, analyzer);
    analyzer.enabled = false;
    await run();
    submit(source, 'unreported');
    analyzer.enabled = true;
    submit(source, 'ab');
    await whileRunning(() => clock.advance(1000n * MS));
    expect(analyzer.lastReport).toMatchObject({ packetsPerSecond: 1, bytesPerSecond: 2 });
  });
});
