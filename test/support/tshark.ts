import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeUnless, withoutProgram } from './skipping.ts';
import { temporaryDirectory } from './temporary.ts';

/** `describe` for tests that run tshark. Without it they skip, or fail in CI. */
export function describeWithTshark(name: string, body: () => void): void {
  describeUnless(withoutProgram('tshark'), name, body);
}

/** Written here, so that a fault in the library's own writer cannot hide one in a packet. */
function pcap(frames: readonly Uint8Array[], linkType: number): Buffer {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const version = Buffer.from(Uint16Array.of(2, 4).buffer);
  const records = frames.flatMap((frame, index) => [words(index, 0, frame.length, frame.length), frame]);
  return Buffer.concat([words(0xa1b2c3d4), version, words(0, 0, 262_144, linkType), ...records]);
}

/** For each frame, every occurrence of these fields, comma-separated. Checksums are validated. Call it in a test. */
export function dissect(
  frames: readonly Uint8Array[],
  fields: readonly string[],
  { linkType = 1, args = [] }: { linkType?: number; args?: readonly string[] } = {},
): Record<string, string>[] {
  const file = join(temporaryDirectory(), 'frames.pcap');
  writeFileSync(file, pcap(frames, linkType));
  const checks = ['ip', 'udp', 'tcp'].flatMap((name) => ['-o', `${name}.check_checksum:TRUE`]);
  const columns = fields.flatMap((field) => ['-e', field]);
  const output = execFileSync('tshark', ['-r', file, '-n', ...checks, ...args, '-T', 'fields', ...columns], {
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return parseTable(`${fields.join('\t')}\n${output}`);
}

/** The rows of tshark's tab-separated output with a header line. */
export function parseTable(text: string): Record<string, string>[] {
  const [names = [], ...rows] = text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index] ?? ''])));
}
