import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';

export const tcpEnds = () => connectedEnds(tcpV4);

/** For changes that have no event. */
export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 10_000, interval: 2 });

/** More than the kernel holds for a peer that does not read. */
export const FLOOD_BYTES = 32 * 1024 * 1024;

/** Starts a program for the length of the current test. */
export function start(program: string, args: string[]) {
  const child = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill());
  return child;
}

export async function run(program: string, args: string[], input?: string) {
  const child = start(program, args);
  child.stdin.end(input);
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]);
  return { code, stdout };
}
