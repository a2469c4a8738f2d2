import { execFileSync } from 'node:child_process';
import { createWriteStream, readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { CaptureWriter } from 'polysock/packets';
import { expect, it, onTestFinished } from 'vitest';
import { readAll } from '../packets/capture/support.ts';
import { codeOfExample, runExample, startExample } from '../support/examples.ts';
import { temporaryDirectory } from '../support/temporary.ts';

const UDP = Buffer.from('4500001c0000000040110000' + '0a0000010a000002' + '0001000200080000', 'hex');

const sniffer = (...args: string[]) => runExample('sniffer', ...args);

async function sample(): Promise<string> {
  const path = join(temporaryDirectory(), 'in.pcap');
  await using writer = await CaptureWriter.open(path, { linkType: 228 });
  for (const size of [28, 14]) await writer.write({ data: UDP.subarray(0, size), wireSize: 28, timeNs: 5n });
  return path;
}

it('prints a line for each packet, even a cut one', async () => {
  expect((await sniffer('-r', await sample())).stdout.split('\n')).toEqual([
    expect.stringMatching(/^1 0.000000005 10.0.0.1:1 > 10.0.0.2:2 IPv4\/UDP.* 28 bytes$/),
    '2 0.000000005 ? > ? (truncated) IPv4 28 bytes',
    '',
  ]);
});

it.each([
  ['ip', 2],
  ['udp dst port 2 and net 10.0.0.0/8', 1],
  ['ip[ip[9] - 8] * 2 = len + 6', 2],
  ['tcp or port 3', 0],
])('selects from a file with "%s"', async (expression, count) => {
  const { code, stdout } = await sniffer('-r', await sample(), ...expression.split(' '));
  expect([code, stdout.split('\n').length - 1]).toEqual([0, count]);
});

it('dumps and saves up to a count', async () => {
  const path = await sample();
  const { stdout } = await sniffer('-r', path, '-v', '-c', '1', '-w', `${path}ng`);
  const { rows, records } = await readAll(path);
  expect(stdout).toContain(records[0]?.packet.dump());
  expect((await readAll(`${path}ng`)).rows).toEqual(rows.slice(0, 1));
});

it('explains bad arguments and a cut file, and spares its input', async () => {
  const path = await sample();
  for (const args of [[], ['-r', path, '-c', '0']])
    expect(await sniffer(...args)).toMatchObject({ code: 2, stderr: expect.stringContaining('usage') });
  expect((await sniffer('-r', path, '-w', path)).code).toBe(2);
  truncateSync(path, 70);
  expect(await sniffer('-r', path)).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('10.0.0.1'),
    stderr: 'The capture is cut off in a record (at offset 68)\n',
  });
});

it.skipIf(process.platform !== 'linux').each(['standard input', 'a FIFO'])(
  'stops on a signal while %s is idle',
  async (kind) => {
    const path = await sample();
    const fifo = kind === 'a FIFO' ? `${path}.fifo` : undefined;
    if (fifo) execFileSync('mkfifo', [fifo]);
    const { child, nextLine, ended } = startExample('sniffer', '-r', fifo ?? '-', '-w', `${path}ng`);
    const input = fifo ? createWriteStream(fifo) : child.stdin;
    onTestFinished(() => void input.destroy());
    input.write(readFileSync(path));
    await nextLine();
    await nextLine();
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
    expect((await readAll(`${path}ng`)).rows).toEqual((await readAll(path)).rows);
  },
);

it('uses public exports alone, and no casts', () => {
  const code = codeOfExample('sniffer');
  for (const [, from] of code.matchAll(/ from '(.+)';/g))
    expect(from).toMatch(/^(polysock(\/packets)?$|node:)/);
  expect(code).not.toMatch(/ as |\bany\b/);
});
