import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, it, type TestContext } from 'vitest';

type Skipping = Pick<TestContext, 'skip'>;

export const onLinux = process.platform === 'linux';

/**
 * Skips the test if there is an obstacle, which is the reason why it cannot run here. With `CI` set on
 * Linux it fails instead, so that a machine that lacks something does not pass unnoticed.
 */
export function skipFor(obstacle: string | undefined, { skip }: Skipping): void {
  if (!obstacle) return;
  if (process.env.CI && onLinux) throw new Error(`CI must run this test: ${obstacle}`);
  skip(obstacle);
}

/** `describe`. With an obstacle, one test stands in for the group, and skips or fails as `skipFor` decides. */
export function describeUnless(obstacle: string | undefined, name: string, body: () => void): void {
  describe(name, () => (obstacle ? it('all of it', (context) => skipFor(obstacle, context)) : body()));
}

/** The obstacle, if the program is missing. */
export function withoutProgram(program: string): string | undefined {
  const found = spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0;
  return found ? undefined : `${program} is not installed`;
}

/** Skips the test if the program is missing. */
export function need(program: string, context: Skipping): void {
  skipFor(withoutProgram(program), context);
}

/** Skips the test unless this process may administer the network and open raw sockets, as root may. */
export function needRoot(context: Skipping): void {
  const effective = /CapEff:\s*(\w+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1];
  // Bits 12 and 13 are CAP_NET_ADMIN and CAP_NET_RAW.
  const hasBoth = ((BigInt(`0x${effective}`) >> 12n) & 3n) === 3n;
  skipFor(hasBoth ? undefined : 'it needs CAP_NET_ADMIN and CAP_NET_RAW', context);
}
