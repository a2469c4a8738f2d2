// The rules of all targets, and what they decide.
import { checkChoice, checkOptions } from '../common/arguments.js';
import { invalidateChannels, type Receiver } from './channel.js';
import { checkLimit, floorOf, type Limit } from './levels.js';
import { type LogArea, type LogStream, type Selector, select } from './names.js';

/** What a rule does with the messages that it matches. */
export type Action = 'ACCEPT' | 'REJECT';

/** A rule for `Target.route`. If the stream or the area is left out, the rule matches any. */
export interface RuleOptions extends Selector {
  /** Matches this level and above. By default, the runtime limit of the message's stream. */
  readonly level?: Limit | undefined;
  /** Whether the target takes or ignores the matching messages. The default is `ACCEPT`. */
  readonly action?: Action | undefined;
}

/** A rule as `Target.rules` lists it. */
export interface Rule {
  /** The stream that it matches, or `undefined` for any. */
  readonly stream: LogStream | undefined;
  /** The area that it matches, or `undefined` for any. */
  readonly area: LogArea | undefined;
  /** The lowest level that it matches. `NONE` stands for the runtime limit of the message's stream. */
  readonly level: Limit;
  /** Whether the target takes or ignores the matching messages. */
  readonly action: Action;
}

const tables = new Map<Receiver, readonly Rule[]>();
let everRouted = false;

/** Checks a rule, and fills in its defaults. */
export function toRule(options: RuleOptions): Rule {
  checkOptions(options);
  const { level = 'NONE', action = 'ACCEPT', ...selector } = options;
  return Object.freeze({
    ...select(selector, 'a rule'),
    level: checkLimit('level', level),
    action: checkChoice('action', action, ['ACCEPT', 'REJECT']),
  });
}

/** A target's rules, in order. */
export function rulesOf(receiver: Receiver): readonly Rule[] {
  return tables.get(receiver) ?? [];
}

/** Replaces a target's rules. */
export function setRules(receiver: Receiver, rules: readonly Rule[]): void {
  if (rules.length === 0) tables.delete(receiver);
  else tables.set(receiver, rules);
  everRouted ||= rules.length > 0;
  invalidateChannels();
}

/**
 * Finds the targets whose rules accept such a message. Until the first rule is added, only `fallback` can.
 */
export function receiversOf(stream: LogStream, area: LogArea, rank: number, fallback: Receiver): Receiver[] {
  const passes = (limit: Limit): boolean => rank >= floorOf(limit, stream.runtimeLimit);
  if (!everRouted) return passes('NONE') ? [fallback] : [];
  const matches = (rule: Rule): boolean =>
    (rule.stream ?? stream) === stream && (rule.area ?? area) === area && passes(rule.level);
  return [...tables]
    .filter(([, rules]) => rules.find(matches)?.action === 'ACCEPT')
    .map(([receiver]) => receiver);
}
