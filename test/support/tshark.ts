import { execFileSync } from 'node:child_process';
import { describeUnless, withoutProgram } from './skipping.ts';
import { temporaryFile } from './temporary.ts';

/** `describe` for tests that run tshark. Without it they skip, or fail in CI. */
export function describeWithTshark(name: string, body: () => void): void {
  describeUnless(withoutProgram('tshark'), name, body);
}

/** A pcap file of these frames. It avoids the library's own writer, where a fault could hide one in a packet. */
function pcap(frames: readonly Uint8Array[], linkType: number): Buffer {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const version = Buffer.from(Uint16Array.of(2, 4).buffer);
  const records = frames.flatMap((frame, index) => [words(index, 0, frame.length, frame.length), frame]);
  return Buffer.concat([words(0xa1b2c3d4), version, words(0, 0, 262_144, linkType), ...records]);
}

/** The lowest value of `_ws.expert.severity` that means tshark objects. */
export const WARNING = 0x600000;

/** For each frame of a capture file, the values of these fields, separated by tabs. */
export function fieldLines(path: string, fields: readonly string[], args: readonly string[] = []): string[] {
  const columns = fields.flatMap((field) => ['-e', field]);
  const options = ['-n', '-r', path, ...args, '-T', 'fields', ...columns];
  return execFileSync('tshark', options, { encoding: 'utf8', stdio: 'pipe' }).split('\n').slice(0, -1);
}

/** For each frame, every occurrence of these fields, comma-separated. Checksums are validated. Call it in a test. */
export function dissect(
  frames: readonly Uint8Array[],
  fields: readonly string[],
  { linkType = 1, args = [] }: { linkType?: number; args?: readonly string[] } = {},
): Record<string, string>[] {
  const file = temporaryFile(pcap(frames, linkType), 'frames.pcap');
  const checks = ['ip', 'udp', 'tcp'].flatMap((name) => ['-o', `${name}.check_checksum:TRUE`]);
  const lines = fieldLines(file, fields, [...checks, ...args]);
  return parseTable(`${[fields.join('\t'), ...lines].join('\n')}\n`);
}

/** The rows of tshark's tab-separated output with a header line. */
export function parseTable(text: string): Record<string, string>[] {
  const [names = [], ...rows] = text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index] ?? ''])));
}
