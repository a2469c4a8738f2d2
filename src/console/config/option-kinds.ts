// What a command's overloads say about how it is written as an option.
import { requiredCount } from '../args/arg.js';
import type { Command } from '../tree/command.js';

const BOOLEAN_TYPES = ['boolean', 'optional<boolean>'];

/** Whether a lone boolean is enough to call it, so that it has a `--no-` form. */
export function takesBoolean({ overloads }: Command): boolean {
  return overloads.some(({ args = [] }) => {
    const required = args.filter((type) => !('default' in type));
    const filled = required[0] ?? args[0];
    return required.length <= 1 && filled !== undefined && BOOLEAN_TYPES.includes(filled.typeName);
  });
}

/** Whether any overload has an argument. A raw overload counts, since it might take one. */
export function takesValue({ overloads }: Command): boolean {
  return overloads.some(({ args }) => args?.length !== 0);
}

/** Whether it does something without arguments. Printing a variable does not count. */
export function actsAlone({ overloads }: Command): boolean {
  return overloads.some(({ args = [], isGetter }) => !isGetter && requiredCount(args) === 0);
}

export function isVariable({ overloads }: Command): boolean {
  return overloads.some(({ isGetter }) => isGetter);
}

/** Whether every overload takes at most one word or string, so that the value can be passed verbatim. */
export function takesOneToken({ overloads }: Command): boolean {
  return overloads.every(({ args }) => args?.length === 0 || (args?.length === 1 && args[0]?.isSingleToken));
}
