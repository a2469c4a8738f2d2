import { spawnSync } from 'node:child_process';
import { describe, it, type TestContext } from 'vitest';

type Skipping = Pick<TestContext, 'skip'>;

/** Skips the test if there is an obstacle. CI must have none, so there it fails. */
export function skipFor(obstacle: string | undefined, { skip }: Skipping): void {
  if (!obstacle) return;
  if (process.env.CI) throw new Error(`CI must run this test: ${obstacle}`);
  skip(obstacle);
}

/** `describe`, or with an obstacle one test in its place, for `skipFor`. */
export function describeUnless(obstacle: string | undefined, name: string, body: () => void): void {
  describe(name, () => (obstacle ? it('all of it', (context) => skipFor(obstacle, context)) : body()));
}

/** The obstacle, if the program is missing. */
export function withoutProgram(program: string): string | undefined {
  const found = spawnSync('sh', ['-c', 'command -v "$0"', program]).status === 0;
  return found ? undefined : `${program} is not installed`;
}

export function need(program: string, context: Skipping): void {
  skipFor(withoutProgram(program), context);
}
