import { checkChoice } from '../../common/arguments.js';
import { ArgumentError } from '../errors.js';
import { toToken } from '../language/token.js';
import { type Arg, type ArgOptions, scalar, withOptions } from './arg.js';
import { elementsOf, group } from './group.js';
import { readInteger } from './numbers.js';

/** The names that `text` can mean. An exact match wins, then a match in another case, then prefix matches. */
function candidates<Name extends string>(names: readonly Name[], text: string): Name[] {
  const exact = names.find((name) => name === text);
  if (exact !== undefined) return [exact];
  const lower = text.toLowerCase();
  const whole = names.filter((name) => name.toLowerCase() === lower);
  return whole.length > 0 || text === ''
    ? whole
    : names.filter((name) => name.toLowerCase().startsWith(lower));
}

/** One of the given names. The input may be in any case, and may be a unique prefix. */
export function enumeration<const Name extends string>(
  names: readonly Name[],
  options?: ArgOptions<NoInfer<Name>>,
): Arg<Name> {
  const parse = (text: string): Name => {
    const [name, another] = candidates(names, text);
    if (name === undefined) throw new ArgumentError('invalid enum value');
    if (another !== undefined) throw new ArgumentError('ambiguous enum value');
    return name;
  };
  return scalar<Name>('enum', parse, toToken, options);
}

/** One or several names, whose bits are ORed: `(read write)`. */
export function flags(bits: Readonly<Record<string, number>>, options?: ArgOptions<number>): Arg<number> {
  // As bigints, because `|` on numbers stops at 31 bits.
  const masks = new Map(Object.entries(bits).map(([name, mask]) => [name, BigInt(mask)]));
  const flag = enumeration([...masks.keys()]);
  return withOptions(
    {
      typeName: 'flags',
      parse: (tokens) =>
        Number(elementsOf(tokens).reduce((all, name) => all | (masks.get(flag.parse(name)) as bigint), 0n)),
      format(value) {
        const names: string[] = [];
        let left = BigInt(value);
        for (const [name, mask] of masks) {
          if ((BigInt(value) & mask) !== mask || (left & mask) === 0n) continue;
          names.push(toToken(name));
          left &= ~mask;
        }
        return group(left === 0n ? names : [...names, `0x${left.toString(16)}`]);
      },
    },
    options,
  );
}

const STYLES = ['true/false', 'on/off', 'yes/no', 'enabled/disabled', '1/0'] satisfies BooleanStyle[];

/** The pair of words that a boolean is printed with. */
export type BooleanStyle = 'true/false' | 'on/off' | 'yes/no' | 'enabled/disabled' | '1/0';

/** The options of a boolean. */
export interface BooleanOptions extends ArgOptions<boolean> {
  /** The words that it is printed with, `'true/false'` by default. All pairs are accepted as input. */
  readonly style?: BooleanStyle | undefined;
}

const TRUE = ['true', 'on', 'yes', 'enabled'];
const WORDS = [...TRUE, 'false', 'off', 'no', 'disabled'];

function readBoolean(text: string): boolean {
  const integer = readInteger(text);
  if (integer !== undefined) return integer !== 0n;
  const [word, another] = candidates(WORDS, text);
  if (word === undefined || another !== undefined)
    throw new ArgumentError(`${toToken(text)} is not a boolean`);
  return TRUE.includes(word);
}

/** `true`, `on`, `yes`, `enabled`, their opposites, an unambiguous prefix, or an integer. */
export function boolean({ style = 'true/false', ...options }: BooleanOptions = {}): Arg<boolean> {
  const [yes, no] = checkChoice('style', style, STYLES).split('/') as [string, string];
  return scalar('boolean', readBoolean, (value) => (value ? yes : no), options);
}
