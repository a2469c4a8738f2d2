import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { ConnectedPacketSocketHandle, TunSocketHandle } from 'polysock';
import {
  type CaptureLiveOptions,
  type CaptureRecord,
  CaptureWriter,
  captureLive,
  compileFilter,
  FilterError,
  type LiveCapture,
  readCapture,
  SLL2Packet,
} from 'polysock/packets';
import { expect, it, onTestFinished } from 'vitest';
import { open, owned } from '../../support/cleanup.ts';
import { BROADCAST, describeLink, frame, quietDevice, SOURCE } from '../../support/links.ts';
import { ip } from '../../support/namespace.ts';
import { collect } from '../../support/reading.ts';
import { checkout } from '../../support/subprocess.ts';
import { temporaryDirectory } from '../../support/temporary.ts';

const IPV4 = Buffer.from('4500001c0000000040110000' + '0a0000010a000002' + '0001000200080000', 'hex');

async function capturing(name: string, options: Partial<CaptureLiveOptions> = {}): Promise<LiveCapture> {
  const capture = await captureLive({ interface: name, bufferBytes: 2 ** 21, ...options });
  onTestFinished(() => capture[Symbol.asyncDispose]());
  return capture;
}

const rest = (capture: LiveCapture) => capture.close().then(() => collect(capture));
const bytes = (records: CaptureRecord[]) => records.map(({ data }) => data);
const rings = () => readFileSync('/proc/self/maps', 'utf8').match(/socket:/g)?.length ?? 0;

async function tap() {
  const device = owned(await quietDevice());
  return { device, name: device.protocol.interface.name as string };
}

describeLink('captureLive', () => {
  it('gives a lone frame with the time at which it came, and loopback frames once', async () => {
    const sender = await open(ConnectedPacketSocketHandle, { interface: 'lo', etherType: 0 });
    const [lo, any] = [await capturing('lo'), await capturing('any')];
    const before = Date.now();
    await sender.write(frame('hello'));
    const { value } = await lo.next();
    expect(value).toMatchObject({ data: frame('hello'), wireSize: 19, linkType: 1 });
    expect(Number(value.timeNs / 1_000_000n)).toBeGreaterThanOrEqual(before - 1);
    expect(Number(value.timeNs / 1_000_000n)).toBeLessThanOrEqual(Date.now());
    expect([(await rest(lo)).length, (await rest(any)).length]).toEqual([0, 1]);
  });

  it('puts tags back, also behind a cooked header and in a cut frame', async () => {
    const { device, name } = await tap();
    const frames = ['88b5', '8100a06488b5', '88a8000781000000' + '88b5', '8100000088b5'].map((types) =>
      frame('hello', BROADCAST, types),
    );
    const [whole, any] = [await capturing(name), await capturing('any')];
    const cut = await Promise.all(
      [5, 13, 17].map((maxCapturedBytes) => capturing(name, { maxCapturedBytes })),
    );
    for (const each of frames) await device.write(each);
    expect(bytes(await rest(whole))).toEqual(frames);
    for (const [index, size] of [5, 13, 17].entries())
      expect(await rest(cut[index])).toMatchObject(
        frames.map((each) => ({ data: each.subarray(0, size), wireSize: each.length })),
      );
    const cooked = await rest(any);
    for (const index of [0, 1, 3]) {
      const { data, packet, wireSize } = cooked[index];
      expect(Buffer.concat([data.subarray(0, 2), data.subarray(20)])).toEqual(frames[index].subarray(12));
      expect(packet.as(SLL2Packet).interfaceIndex).toBe(device.protocol.interface.index);
      expect([data.toString('hex', 8, 20), wireSize]).toEqual([
        `00010106${SOURCE.replaceAll(':', '')}0000`,
        data.length,
      ]);
    }
  });

  it('captures bare IP on a TUN device, and filters it there and on any', async () => {
    const tun = owned(await quietDevice(TunSocketHandle));
    for (const name of [tun.protocol.interface.name, 'any']) {
      const [yes, no] = [
        await capturing(name, { filter: 'udp port 2' }),
        await capturing(name, { filter: 'tcp' }),
      ];
      await tun.write(IPV4);
      const [record] = await rest(yes);
      expect([record.linkType, record.data.subarray(-28)]).toEqual([name === 'any' ? 276 : 101, IPV4]);
      expect(await rest(no)).toEqual([]);
    }
  });

  it('takes an expression, a program or its text', async () => {
    const { device, name } = await tap();
    const program = compileFilter('vlan 100 and udp port 2');
    const text = `${program.length}\n${program.map((each) => each.join(' ')).join('\n')}`;
    const captures = await Promise.all(
      ['vlan 100 and udp port 2', program, text].map((filter) => capturing(name, { filter })),
    );
    const frames = ['0800', '810000650800', '810000640800'].map((types) => frame(IPV4, BROADCAST, types));
    for (const each of frames) await device.write(each);
    for (const capture of captures) expect(bytes(await rest(capture))).toEqual(frames.slice(2));
  });

  it('counts what a full buffer drops, and keeps records as they were while the ring is reused', async () => {
    const { device, name } = await tap();
    const capture = await capturing(name, { bufferBytes: 1 });
    const numbered = (number: number) => frame(String(number).padEnd(1000));
    const kept = [];
    for (let number = 0; number < 3; number++) {
      await device.write(numbered(number));
      kept.push((await capture.next()).value);
    }
    for (let number = 3; number < 1000; number++) await device.write(numbered(number));
    kept.push(...(await rest(capture)));
    expect(capture.dropped).toBeGreaterThan(0);
    expect(kept.length + capture.dropped).toBe(1000);
    expect(kept.every(({ data }, number) => data.equals(numbered(number)))).toBe(true);
  });

  it.each(['pcap', 'pcapng'])('saves the same %s file as CaptureWriter', async (format) => {
    const { device, name } = await tap();
    const capture = await capturing(name, { maxCapturedBytes: 40 });
    const [path, copy] = ['a', 'b'].map((file) => join(temporaryDirectory(), `${file}.${format}`));
    const [saving, before] = [capture.save(path), BigInt(Date.now() - 1) * 1_000_000n];
    await expect(capture.save(copy)).rejects.toThrow(/already/);
    const frames = Array.from({ length: 30 }, (_, size) =>
      frame('x'.repeat(size + 2), BROADCAST, '8100000588b5'),
    );
    for (const each of frames) await device.write(each);
    await capture.close();
    expect(await saving).toBe(30);
    const records = await collect(readCapture(path));
    expect(records).toMatchObject(
      frames.map((each) => ({ data: each.subarray(0, 40), wireSize: each.length })),
    );
    for (const { timeNs } of records)
      expect(timeNs >= before && timeNs <= BigInt(Date.now() + 1) * 1_000_000n).toBe(true);
    const writer = await CaptureWriter.open(copy, { maxCapturedBytes: 40 });
    for (const record of records) await writer.write(record);
    await writer.close();
    expect(readFileSync(path)).toEqual(readFileSync(copy));
  });

  it('ends a waiting call, and frees the ring, however it is ended', async () => {
    const { name } = await tap();
    const before = rings();
    const stop = new AbortController();
    const [closed, left] = [await capturing(name), await capturing(name, { promiscuous: true })];
    const [aborted, saved] = await Promise.all([1, 2].map(() => capturing(name, { signal: stop.signal })));
    expect(rings()).toBe(before + 4);
    const calls = Promise.allSettled([
      closed.next(),
      left.next(),
      aborted.next(),
      saved.save({ write() {} }),
    ]);
    await Promise.all([closed.close(), left.return()]);
    stop.abort();
    const [done, failed] = [{ value: { done: true } }, { reason: stop.signal.reason }];
    expect(await calls).toMatchObject([done, done, failed, failed]);
    expect(rings()).toBe(before);
  });

  it('frees the ring of a worker that is terminated', async () => {
    const before = rings();
    const worker = new Worker(
      `import('${pathToFileURL(join(checkout, 'dist/packets/index.js'))}').then(async ({ captureLive }) => {
        const capture = await captureLive({ interface: 'lo' });
        require('node:worker_threads').parentPort.postMessage('open');
        for await (const record of capture);
      });`,
      { eval: true },
    );
    await once(worker, 'message');
    expect(rings()).toBe(before + 1);
    await worker.terminate();
    expect(rings()).toBe(before);
  });

  it('outlives a flap, and gives its frames and then ENODEV when the interface goes', async () => {
    const { device, name } = await tap();
    const capture = await capturing(name);
    ip(`link set ${name} down`, `link set ${name} up`);
    await device.write(frame('last'));
    await device.close();
    expect((await capture.next()).value.data).toEqual(frame('last'));
    await expect(capture.next()).rejects.toMatchObject({ code: 'ENODEV' });
  });

  it.each([
    [{ interface: 'missing0' }, /no interface/],
    [{ interface: undefined }, /"interface"/],
    [{ filter: 'port https' }, FilterError],
    [{ filter: [[0x15, 9, 9, 0]] }, /filter/i],
    [{ interface: 'any', filter: 'link[12] = 1' }, /filter|link/i],
    [{ interface: 'any', promiscuous: true }, /one interface/],
    [{ bufferBytes: 0 }, /bufferBytes/],
    [{ maxCapturedBytes: 2 ** 20 }, /maxCapturedBytes/],
    [{ snaplen: 1 }, /not an option/],
  ])('refuses %j', async (options, error) => {
    await expect(capturing('lo', options as never)).rejects.toThrow(error);
  });
});
