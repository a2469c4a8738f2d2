/** One rule that a protocol broke. */
export interface ConformanceFailure {
  /** The rule's name, such as `'half-close'`. */
  readonly rule: string;
  /** What the rule asks for, and what happened instead. */
  readonly reason: string;
  /** The error that ended the rule. */
  readonly cause: unknown;
}

/** A protocol broke one or more rules. The message has a line for each. */
export class ConformanceError extends Error {
  /** The name of this class. */
  override readonly name = 'ConformanceError';
  /** The same for every conformance error. */
  readonly code = 'ERR_CONFORMANCE';
  /** The broken rules, in the order in which they ran. */
  readonly failures: readonly ConformanceFailure[];

  constructor(failures: readonly ConformanceFailure[]) {
    const lines = failures.map(({ rule, reason }) => `\n- ${rule}: ${reason}`).join('');
    super(`The protocol broke ${failures.length} ${failures.length === 1 ? 'rule' : 'rules'}:${lines}`, {
      cause: failures[0]?.cause,
    });
    this.failures = failures;
  }
}
