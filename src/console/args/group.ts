import { ArgumentError } from '../errors.js';
import { toArguments } from '../language/statement.js';
import { type Argument, quotingAdvice } from '../language/token.js';

/** Printed elements as a group. */
export function group(elements: readonly string[]): string {
  return `(${elements.join(' ')})`;
}

/** The elements of a group. Commas are ignored. */
export function elementsOf(tokens: Argument): Argument[] {
  return toArguments(tokens, ({ text }) => {
    throw new ArgumentError(`unexpected '${text}'${text === '/' ? `; ${quotingAdvice(text)}` : ''}`);
  });
}

/** The `key=value` pairs of a group. */
export function pairsOf(tokens: Argument): [key: Argument, value: Argument][] {
  const misfit = (): ArgumentError => new ArgumentError('key=value expected');
  let count = 0;
  const elements = toArguments(tokens, ({ text }, before) => {
    if (text === '/') throw new ArgumentError(`key=value expected; ${quotingAdvice(text)}`);
    if (text !== '=' || before !== 2 * count++ + 1) throw misfit();
  });
  if (elements.length !== 2 * count) throw misfit();
  return Array.from({ length: count }, (_, at) => elements.slice(2 * at, 2 * at + 2) as [Argument, Argument]);
}
