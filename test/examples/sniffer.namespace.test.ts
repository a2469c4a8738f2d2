import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { join } from 'node:path';
import { readCapture } from 'polysock/packets';
import { expect, it, onTestFinished } from 'vitest';
import { startExample } from '../support/examples.ts';
import { describeLink } from '../support/links.ts';
import { temporaryDirectory } from '../support/temporary.ts';
import { eventually } from '../support/waiting.ts';

/** Starts the sniffer on loopback, and gives a way to send datagrams past it. */
async function sniff(...args: string[]) {
  const { child, output } = startExample('sniffer', '-i', 'lo', ...args);
  const socket = createSocket('udp4').bind(4000, '127.0.0.1');
  onTestFinished(() => void socket.close());
  const closed = once(child, 'close');
  await eventually(() => expect(output.stderr).toMatch(/^listening on (lo|any)\n$/));
  return { child, output, closed, send: (text: string) => socket.send(text, 4000, '127.0.0.1') };
}

describeLink('the sniffer on an interface', () => {
  it('prints each frame once, up to the count', async () => {
    const { output, closed, send } = await sniff('-c', '2');
    for (const text of ['a', 'bb', 'ccc']) send(text);
    expect(await closed).toEqual([0, null]);
    expect(output.stdout.replace(/ \d+\.\d{9} /g, ' ').split('\n')).toEqual([
      '1 127.0.0.1:4000 > 127.0.0.1:4000 Ethernet/IPv4/UDP/Data 43 bytes',
      '2 127.0.0.1:4000 > 127.0.0.1:4000 Ethernet/IPv4/UDP/Data 44 bytes',
      '',
    ]);
  });

  it('saves what a filter selects on any interface, without printing, and reports the counts', async () => {
    const path = join(temporaryDirectory(), 'live.pcap');
    const { child, output, closed } = await sniff('-i', 'any', '-q', '-w', path, 'udp[8]', '=', '0x79');
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    for (const text of ['no', 'yes']) await new Promise((sent) => socket.send(text, 4000, '127.0.0.1', sent));
    child.kill('SIGTERM');
    expect(await closed).toEqual([0, null]);
    expect(output).toEqual({ stdout: '', stderr: 'listening on any\n1 packets captured, 0 dropped\n' });
    const saved = [];
    for await (const { data, linkType } of readCapture(path))
      saved.push([linkType, String(data.subarray(48))]);
    expect(saved).toEqual([[276, 'yes']]);
  });

  it('leaves a whole capture when it is interrupted', async () => {
    const path = join(temporaryDirectory(), 'live.pcapng');
    const { child, output, closed, send } = await sniff('-w', path);
    send('hello');
    await eventually(() => expect(output.stdout).toContain('47 bytes'));
    child.kill('SIGINT');
    expect(await closed).toEqual([0, null]);
    const payloads = [];
    for await (const { data } of readCapture(path)) payloads.push(String(data.subarray(42)));
    expect(payloads).toEqual(['hello']);
  });
});
