// Reads commands and makes replies in RESP2, the protocol of Redis. Strings are latin1: one character a byte.

import type { Socket } from 'polysock';

const MAX_LINE_BYTES = 4096;
const MAX_ARGUMENTS = 1024;
const MAX_COMMAND_BYTES = 1 << 20;

type Source = Socket<'stream' | 'readable'>;

/** The client broke the protocol or a limit, so there is no telling where its next command starts. */
export class ProtocolError extends Error {}

async function readLine(source: Source, signal: AbortSignal): Promise<string | undefined> {
  try {
    const line = await source.readUntil('\n', { limit: MAX_LINE_BYTES, signal });
    return line?.toString('latin1').replace(/\r?\n$/, '');
  } catch (error) {
    throw (error as { code?: string }).code === 'EMSGSIZE' ? new ProtocolError('line too long') : error;
  }
}

/** The number in a line such as `*3` or `$5`. */
function sizeIn(line: string, mark: string, max: number): number {
  if (line[0] !== mark || !/^.\d+$/.test(line)) throw new ProtocolError(`expected ${mark} and a size`);
  const size = Number(line.slice(1));
  if (size > max) throw new ProtocolError('command too large');
  return size;
}

/** A command's words, or `undefined` once the client has ended. */
export async function readCommand(source: Source, signal: AbortSignal): Promise<string[] | undefined> {
  const first = await readLine(source, signal);
  // Redis also takes an "inline" command, a plain line of words, so that people can type one.
  if (!first?.startsWith('*')) return first?.split(' ').filter((word) => word !== '');
  const words: string[] = [];
  let room = MAX_COMMAND_BYTES;
  for (let left = sizeIn(first, '*', MAX_ARGUMENTS); left > 0; left--) {
    const line = await readLine(source, signal);
    if (line === undefined) return undefined;
    const size = sizeIn(line, '$', room);
    room -= size;
    const bytes = await source.readExactly(size + 2, { signal });
    if (bytes === null) return undefined;
    if (bytes.toString('latin1', size) !== '\r\n') throw new ProtocolError('expected the end of a line');
    words.push(bytes.toString('latin1', 0, size));
  }
  return words;
}

export const reply = {
  status: (text: string) => `+${text}\r\n`,
  error: (text: string) => `-ERR ${text}\r\n`,
  integer: (value: number | bigint) => `:${value}\r\n`,
  string: (text: string | undefined) => (text === undefined ? '$-1\r\n' : `$${text.length}\r\n${text}\r\n`),
};
