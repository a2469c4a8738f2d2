import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  ConnectedUDPv4ClientSocketHandle,
  UDPv4ClientSocketHandle,
  UNDatagramClientSocketHandle,
} from '../../src/index.js';
import { configureLimits, LEVELS, logger, type SyslogFacility, SyslogTarget } from '../../src/log/index.js';
import { resolveSyslogAddress } from '../../src/log/syslog-link.js';
import { describeWithBinding } from '../support/binding.js';
import { runScript } from '../support/subprocess.js';
import { temporaryDirectory } from '../support/temporary.js';
import { PRELUDE, plain } from './support.js';

const log = logger();

async function udpCollector(): Promise<UDPv4ClientSocketHandle> {
  const socket = await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' });
  onTestFinished(() => socket.close());
  return socket;
}

async function take(socket: { read(): Promise<Uint8Array | null> }, count: number): Promise<string[]> {
  const texts: string[] = [];
  while (texts.length < count) texts.push(String(await socket.read()));
  return texts;
}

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

  it('gives each level its severity, as USER', async () => {
    const collector = await udpCollector();
    plain(await SyslogTarget.open(collector.local())).route({ level: 'VERBOSE' });
    configureLimits([{ level: 'VERBOSE' }]);
    for (const level of LEVELS) log.log('a', level);
    expect(await take(collector, 6)).toEqual(
      [7, 6, 5, 4, 2, 0].map((severity, i) => `<${8 + severity}> [${LEVELS[i]}] a`),
    );
  });

  it('takes a facility, and can leave the priority out', async () => {
    const collector = await udpCollector();
    const target = plain(await SyslogTarget.open(collector.local(), { facility: 'LOCAL0' })).route();
    log.message('a');
    target.showPriority = false;
    log.message('b');
    expect(await take(collector, 2)).toEqual(['<133> [MESSAGE] a', '[MESSAGE] b']);
    const facility = 'toString' as SyslogFacility;
    await expect(SyslogTarget.open(collector.local(), { facility })).rejects.toThrow(
      '"facility" must be one of',
    );
  });

  it('sends a datagram a line, split at 896 bytes between characters', async () => {
    const collector = await udpCollector();
    plain(await SyslogTarget.open(collector.local())).route();
    log.message(`${'x'.repeat(882)}\n${'é'.repeat(441)}`);
    const pieces = ['x'.repeat(881), 'x', 'é'.repeat(440), 'é'];
    expect(await take(collector, 4)).toEqual(pieces.map((piece) => `<13> [MESSAGE] ${piece}`));
  });

  it('sends through a handle, which stays open', async () => {
    const collector = await udpCollector();
    await using handle = await ConnectedUDPv4ClientSocketHandle.open({ connect: collector.local() });
    const target = plain(await SyslogTarget.open(handle)).route();
    log.message('a');
    await target[Symbol.asyncDispose]();
    await handle.write('b');
    expect(await take(collector, 2)).toEqual(['<13> [MESSAGE] a', 'b']);
  });

  it('ignores send errors', async () => {
    const handle = await ConnectedUDPv4ClientSocketHandle.open({ connect: (await udpCollector()).local() });
    const target = plain(await SyslogTarget.open(handle)).route();
    await handle.close();
    log.message('a');
    await expect.poll(() => target.dropped).toBe(1);
  });

  it.each(['process.exit()', ''])('loses nothing of a burst before "%s"', async (end) => {
    const collector = await udpCollector();
    const [texts, result] = await Promise.all([
      take(collector, 100),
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
    expect(await take(collector, 1)).toEqual(['<13> [MESSAGE] a']);
  });

  it.each([
    [5, 'process.exit()'],
    [1000, ''],
  ])('loses none of %i lines before "%s"', async (count, end) => {
    const path = join(temporaryDirectory(), 'log');
    await using collector = await UNDatagramClientSocketHandle.open({ bind: path });
    const [texts, result] = await Promise.all([take(collector, count), runScript(burst(path, count, end))]);
    expect([texts.at(-1), result.code]).toEqual([`<13> ${count}`, 0]);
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
