import { checkInteger } from '../common/arguments.js';
import { invalidState } from '../common/invalid-state.js';
import type { Receiver } from './channel.js';
import { isError } from './error-record.js';
import { LineFormat } from './line-format.js';
import type { LogMessage } from './message.js';
import { type Rule, type RuleOptions, rulesOf, setRules, toRule } from './routing.js';

/**
 * A destination for log messages, with its own rules and format. For one of your own, extend this class and
 * implement `write`. The built-in formats cut a message at 65,536 characters or 1,024 lines, and then end it
 * with `(truncated)`.
 */
export abstract class Target extends LineFormat implements Disposable {
  #dropped = 0;
  #lastError: Error | undefined = undefined;
  #writing = false;
  #closed = false;

  readonly #receiver: Receiver = (message) => {
    // A target that logs while it writes would never finish.
    if (this.#writing || this.#closed) return this.noteDropped();
    this.#writing = true;
    try {
      const result: unknown = this.write(message);
      if (result instanceof Promise) result.catch((error: unknown) => this.noteDropped(error));
    } catch (error) {
      this.noteDropped(error);
    } finally {
      this.#writing = false;
    }
  };

  /** @internal Static, so that no member of a subclass can take its place. */
  static receiverOf(target: Target): Receiver {
    return target.#receiver;
  }

  /** @internal */
  static checkLive(target: Target): void {
    if (target.#closed) throw invalidState('The log target has been disposed');
  }

  /** Whether it has been disposed. */
  get closed(): boolean {
    return this.#closed;
  }

  /** How many accepted messages were lost because the target failed or was full. */
  get dropped(): number {
    return this.#dropped;
  }

  /** The latest failure that lost a message. */
  get lastError(): Error | undefined {
    return this.#lastError;
  }

  /**
   * Adds a rule at `index`, where 0 is first and the default, -1, is last. The first rule that matches a
   * message decides, and the target ignores a message that matches none.
   */
  route(rule: RuleOptions = {}, index = -1): this {
    Target.checkLive(this);
    const rules = this.rules();
    rules.splice(Math.max(0, checkIndex(index) < 0 ? rules.length + 1 + index : index), 0, toRule(rule));
    setRules(this.#receiver, rules);
    return this;
  }

  /** Removes the rule at an index (-1 is the last), or the first equal one. Tells whether there was one. */
  unroute(which: number | RuleOptions): boolean {
    const rules = this.rules();
    const rule = typeof which === 'number' ? rules.at(checkIndex(which)) : rules.find(equalTo(toRule(which)));
    if (rule === undefined) return false;
    setRules(
      this.#receiver,
      rules.filter((other) => other !== rule),
    );
    return true;
  }

  /** The rules, in order. */
  rules(): Rule[] {
    return [...rulesOf(this.#receiver)];
  }

  /** Removes all the rules. It does not flush any output. */
  flush(): void {
    setRules(this.#receiver, []);
  }

  /** Removes the rules and closes the target, which then accepts no new rule. */
  [Symbol.dispose](): void {
    this.#closed = true;
    this.flush();
  }

  /** Takes a message that the rules accepted. If it throws, the message counts as dropped. */
  protected abstract write(message: LogMessage): void;

  /** Counts a message in `dropped`. If `error` is given, it becomes `lastError`. */
  protected noteDropped(error?: unknown): void {
    this.#dropped++;
    if (error === undefined) return;
    this.#lastError = isError(error) ? error : new Error('The log target failed', { cause: error });
  }
}

function checkIndex(index: number): number {
  return checkInteger('index', index, Number.MIN_SAFE_INTEGER);
}

function equalTo({ stream, area, level, action }: Rule): (rule: Rule) => boolean {
  return (rule) =>
    rule.stream === stream && rule.area === area && rule.level === level && rule.action === action;
}
