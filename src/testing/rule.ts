import { checkFunction, wrongType } from '../common/arguments.js';
import { messageOf } from '../common/text.js';
import { clearTimeout, setTimeout } from '../common/timers.js';
import type { FileHandle } from '../index.js';
import { ConformanceError, type ConformanceFailure } from './conformance-error.js';

/** Makes two new handles that are connected to each other. The checks terminate them. */
export type PairFactory<Handle> = () => readonly [Handle, Handle] | PromiseLike<readonly [Handle, Handle]>;

/** One rule, bound to a factory, for a runner that makes a test of each. */
export interface ConformanceRule {
  /** A short name, such as `'half-close'`. */
  readonly name: string;
  /** What the rule asks for. */
  readonly description: string;
  /** Tries the rule in each direction, on new pairs. Rejects with a `ConformanceError`. */
  run(): Promise<void>;
}

/** One try of a rule. */
interface Trial<Handle> {
  readonly writer: Handle;
  readonly reader: Handle;
  /** Records what the rule is waiting for, so that a timeout can report it. */
  awaiting(what: string): void;
}

export interface RuleDefinition<Handle> {
  readonly name: string;
  readonly description: string;
  /** The rule is left out if this is `false`. */
  readonly applies?: boolean;
  check(trial: Trial<Handle>): Promise<void>;
}

export function bindRules<Handle extends FileHandle>(
  definitions: readonly RuleDefinition<Handle>[],
  factory: PairFactory<Handle>,
  timeoutMs: number,
): ConformanceRule[] {
  checkFunction('factory', factory);
  return definitions
    .filter(({ applies = true }) => applies)
    .map((rule) => ({
      name: rule.name,
      description: rule.description,
      run: () => runRule(rule, factory, timeoutMs),
    }));
}

export async function runAll(rules: readonly ConformanceRule[]): Promise<void> {
  const failures: ConformanceFailure[] = [];
  for (const rule of rules)
    await rule.run().catch((error: ConformanceError) => failures.push(...error.failures));
  if (failures.length > 0) throw new ConformanceError(failures);
}

async function runRule<Handle extends FileHandle>(
  rule: RuleDefinition<Handle>,
  factory: PairFactory<Handle>,
  timeoutMs: number,
): Promise<void> {
  let direction = '';
  let awaited = '';
  let over = false;
  let handles: readonly Handle[] = [];
  const awaiting = (what: string): void => {
    awaited = what;
  };

  async function tryBothDirections(): Promise<void> {
    // The two ends often run different code, as a client and an accepted socket do.
    for (const reversed of [false, true]) {
      direction = 'In the factory';
      awaiting('a pair');
      const pair = await factory();
      if (!Array.isArray(pair) || pair.length !== 2)
        throw wrongType('factory()', 'an array of two handles', pair);
      handles = pair;
      try {
        if (over) return;
        direction = reversed ? 'From the second handle to the first' : 'From the first handle to the second';
        awaiting('the data to be written and read');
        await rule.check({ writer: pair[reversed ? 1 : 0], reader: pair[reversed ? 0 : 1], awaiting });
        if (over) return;
      } finally {
        terminateAll(pair);
      }
    }
  }

  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () => reject(new Error(`still waiting for ${awaited} after ${timeoutMs} ms`)),
      timeoutMs,
    );
  });
  try {
    await Promise.race([tryBothDirections(), timeout]);
  } catch (cause) {
    const reason = `${rule.description}. ${direction}: ${messageOf(cause)}`;
    throw new ConformanceError([{ rule: rule.name, reason, cause }]);
  } finally {
    over = true;
    clearTimeout(timer);
    terminateAll(handles);
  }
}

function terminateAll(handles: readonly FileHandle[]): void {
  for (const handle of handles) {
    try {
      handle.terminate();
    } catch {
      // A handle that was released refuses, and the rule's own outcome matters more.
    }
  }
}
