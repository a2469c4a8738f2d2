import type { LookupFunction } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ConnectedUDPv4ClientSocketHandle, UNDatagramClientSocketHandle } from '../../src/index.js';
import {
  configureLimits,
  LEVELS,
  logger,
  type SyslogFacility,
  SyslogTarget,
  setTimeSource,
} from '../../src/log/index.js';
import { resolveSyslogAddress } from '../../src/log/syslog-link.js';
import { describeWithBinding } from '../support/binding.ts';
import { loopbackUdp } from '../support/datagram-pairs.ts';
import { take } from '../support/reading.ts';
import { runScript } from '../support/subprocess.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { MOMENT, PRELUDE, plain } from './support.ts';

const log = logger();

const takeTexts = async (socket, count: number) => (await take(socket, count)).map(String);

const burst = (address: unknown, count: number, end: string): string => `${PRELUDE}
  bare(await SyslogTarget.open(${JSON.stringify(String(address))})).route();
  for (let i = 1; i <= ${count}; i++) log.message(String(i));
  ${end}`;

describe('syslog over UDP', () => {
  it.each([
    ['127.0.0.1', '127.0.0.1:514'],
    ['127.0.0.1:99', '127.0.0.1:99'],
    ['::1', '[::1]:514'],
    ['[::1]', '[::1]:514'],
    ['[::1]:99', '[::1]:99'],
  ])('reads %s as %s', async (text, expected) => {
    expect(String(await resolveSyslogAddress(text))).toBe(expected);
  });

  it.each([
    ['3f4a9c1b2d7e', '3f4a9c1b2d7e'],
    ['0xlogs', '0xlogs'],
    ['bücher.test', 'xn--bcher-kva.test'],
  ])('reads %s as a host name, as a handle does', async (text, name) => {
    const collector = await loopbackUdp();
    const asked: string[] = [];
    const lookup: LookupFunction = (host, _, done) => {
      asked.push(host);
      done(null, '127.0.0.1', 4);
    };
    const own = `${text}:${collector.local().port}`;
    plain(await SyslogTarget.open(own, { lookup })).route();
    log.message('a');
    expect([await takeTexts(collector, 1), asked]).toEqual([['<13> [MESSAGE] a'], [name]]);
  });

  it.each(['127.0.0.256:99', '127.1:99', 'a b:99', 'name:65536'])(
    'keeps %s from the resolver',
    async (text) => {
      const lookup = (): never => expect.unreachable();
      await expect(SyslogTarget.open(text, { lookup })).rejects.toMatchObject({ name: 'AddressError' });
    },
  );

  it('has a header by RFC 3164 or RFC 5424, or none', async () => {
    const collector = await loopbackUdp();
    setTimeSource({ now: () => MOMENT });
    for (const options of [{}, { rfc: 5424 }, { showPriority: false }] as const) {
      await using target = (await SyslogTarget.open(collector.local(), options)).route();
      target.tag = 'my app[7]';
      log.message('a');
    }
    expect(await takeTexts(collector, 3)).toEqual([
      expect.stringMatching(/^<13>Nov 1[45] \d\d:\d\d:20 [^ .]+ my_app\[7\]: \[MESSAGE\] a$/),
      `<13>1 2023-11-14T22:13:20.123456Z ${hostname()} my_app 7 - - [MESSAGE] a`,
      '2023-11-14 22:13:20.123456-0000 my app[7]: [MESSAGE] a',
    ]);
    await expect(SyslogTarget.open(collector.local(), { rfc: 1 as never })).rejects.toThrow('"rfc" must be');
  });

  it("puts a time in the program's format after the header, and keeps a JSON line whole", async () => {
    const collector = await loopbackUdp();
    const target = plain(await SyslogTarget.open(collector.local())).route();
    setTimeSource({ now: () => MOMENT });
    Object.assign(target, { showTime: true, tag: 'app', timeFormat: '%Y' });
    log.message('a');
    Object.assign(target, { showTime: false, lineFormat: 'json' });
    log.message('x'.repeat(2000));
    expect(await takeTexts(collector, 2)).toEqual([
      expect.stringMatching(/ app: 2023 \[MESSAGE\] a$/),
      `<13>app: {"level":"MESSAGE","program":"app","message":"${'x'.repeat(2000)}"}`,
    ]);
  });

  it('loses nothing of a burst at exit without the binding', async () => {
    const collector = await loopbackUdp();
    const script = burst(collector.local(), 100, 'process.exit()');
    const [texts] = await Promise.all([
      takeTexts(collector, 100),
      runScript(script, { env: { POLYSOCK_NO_NATIVE: '1' } }),
    ]);
    expect(texts.at(-1)).toBe('<13> 100');
  });

  it('gives each level its severity, as USER', async () => {
    const collector = await loopbackUdp();
    plain(await SyslogTarget.open(collector.local())).route({ level: 'VERBOSE' });
    configureLimits([{ level: 'VERBOSE' }]);
    for (const level of LEVELS) log.log('a', level);
    expect(await takeTexts(collector, 6)).toEqual(
      [7, 6, 5, 4, 2, 0].map((severity, i) => `<${8 + severity}> [${LEVELS[i]}] a`),
    );
  });

  it('takes a facility, and can leave the priority out', async () => {
    const collector = await loopbackUdp();
    const target = plain(await SyslogTarget.open(collector.local(), { facility: 'LOCAL0' })).route();
    log.message('a');
    target.showPriority = false;
    log.message('b');
    expect(await takeTexts(collector, 2)).toEqual(['<133> [MESSAGE] a', '[MESSAGE] b']);
    const facility = 'toString' as SyslogFacility;
    await expect(SyslogTarget.open(collector.local(), { facility })).rejects.toThrow(
      '"facility" must be one of',
    );
  });

  it('sends a datagram a line, split at 896 bytes between characters', async () => {
    const collector = await loopbackUdp();
    plain(await SyslogTarget.open(collector.local())).route();
    log.message(`${'x'.repeat(882)}\n${'é'.repeat(441)}`);
    const pieces = ['x'.repeat(881), 'x', 'é'.repeat(440), 'é'];
    expect(await takeTexts(collector, 4)).toEqual(pieces.map((piece) => `<13> [MESSAGE] ${piece}`));
  });

  it('sends through a handle, which stays open', async () => {
    const collector = await loopbackUdp();
    await using handle = await ConnectedUDPv4ClientSocketHandle.open({ connect: collector.local() });
    const target = plain(await SyslogTarget.open(handle)).route();
    log.message('a');
    await target[Symbol.asyncDispose]();
    await handle.write('b');
    expect(await takeTexts(collector, 2)).toEqual(['<13> [MESSAGE] a', 'b']);
  });

  it('ignores send errors', async () => {
    const handle = await ConnectedUDPv4ClientSocketHandle.open({ connect: (await loopbackUdp()).local() });
    const target = plain(await SyslogTarget.open(handle)).route();
    await handle.close();
    log.message('a');
    await expect.poll(() => target.dropped).toBe(1);
  });

  it.each(['process.exit()', ''])('loses nothing of a burst before "%s"', async (end) => {
    const collector = await loopbackUdp();
    const [texts, result] = await Promise.all([
      takeTexts(collector, 100),
      runScript(burst(collector.local(), 100, end)),
    ]);
    expect([texts.at(-1), result.code]).toEqual(['<13> 100', 0]);
  });
});

describeWithBinding('syslog over a Unix socket', () => {
  it('reaches a collector that starts late', async () => {
    const path = join(temporaryDirectory(), 'log');
    const target = plain(await SyslogTarget.open(path)).route();
    log.message('early');
    await expect.poll(() => target.dropped).toBe(1);
    await using collector = await UNDatagramClientSocketHandle.open({ bind: path });
    log.message('a');
    expect(await takeTexts(collector, 1)).toEqual(['<13> [MESSAGE] a']);
  });

  it.each([
    [5, 'process.exit()'],
    [1000, 'process.exit()'],
    [1000, ''],
  ])('loses none of %i lines before "%s"', async (count, end) => {
    const path = join(temporaryDirectory(), 'log');
    await using collector = await UNDatagramClientSocketHandle.open({ bind: path });
    const [texts, result] = await Promise.all([
      takeTexts(collector, count),
      runScript(burst(path, count, end)),
    ]);
    expect([texts.at(-1), result.code]).toEqual([`<13> ${count}`, 0]);
  });

  it('sends what waits before it closes, and gives up on a stalled collector', async () => {
    const path = join(temporaryDirectory(), 'log');
    await using collector = await UNDatagramClientSocketHandle.open({ bind: path });
    const target = plain(await SyslogTarget.open(path)).route();
    for (let i = 1; i <= 600; i++) log.message(String(i));
    const [texts] = await Promise.all([takeTexts(collector, 600), target.close()]);
    expect([texts.at(-1), target.dropped]).toEqual(['<13> [MESSAGE] 600', 0]);

    const stalled = plain(await SyslogTarget.open(path, { maxQueuedBytes: 1 << 24 })).route();
    for (let i = 0; i < 10_000; i++) log.message('x'.repeat(800));
    expect(stalled.dropped).toBe(0);
    await stalled.close();
    expect(stalled.dropped).toBeGreaterThan(0);
  });

  it('drops for a stalled collector, and lets the process exit', async () => {
    const path = join(temporaryDirectory(), 'log');
    const result = await runScript(`${PRELUDE}
      import { UNDatagramClientSocketHandle } from 'polysock';
      globalThis.collector = await UNDatagramClientSocketHandle.open({ bind: ${JSON.stringify(path)} });
      const target = (await SyslogTarget.open(${JSON.stringify(path)})).route();
      for (let i = 0; i < 20000; i++) log.message('x'.repeat(800));
      console.log(target.dropped > 15000);`);
    expect(result).toEqual({ code: 0, stdout: 'true\n', stderr: '' });
  });
});
