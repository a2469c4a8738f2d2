import { ArgumentError } from '../errors.js';
import { type Arg, type ArgOptions, type ArgParser, formatWith, scalar, withOptions } from './arg.js';

/** The value of a range. */
export interface ValueRange<T> {
  /** The value before the colon. */
  readonly low: T;
  /** The value after the colon. */
  readonly high: T;
}

/** A range of numbers, written `low:high`. A single value sets both ends. Their order is not checked. */
export function range<T extends number | bigint>(
  bound: ArgParser<T>,
  options?: ArgOptions<ValueRange<NoInfer<T>>>,
): Arg<ValueRange<T>> {
  const parse = (text: string): ValueRange<T> => {
    const [low = '', high = low, ...more] = text.split(':');
    if (more.length > 0) throw new ArgumentError('low:high expected');
    return {
      low: bound.parse([{ kind: 'Word', text: low }]),
      high: bound.parse([{ kind: 'Word', text: high }]),
    };
  };
  const format = ({ low, high }: ValueRange<T>): string =>
    `${formatWith(bound, low)}:${formatWith(bound, high)}`;
  return scalar(`range<${bound.typeName}>`, parse, format, options);
}

/** Matches nothing but nested parentheses, such as `(())`. */
const HOLLOW = /^\(+\)+$/;

/**
 * A value, or `()` for `undefined`. An empty collection then needs one more pair of parentheses: `(())`. The
 * argument can be left out only if it has a default, which may be `undefined`.
 */
export function optional<T>(
  type: ArgParser<T>,
  options: ArgOptions<NoInfer<T> | undefined> = {},
): Arg<T | undefined> {
  const maybe = withOptions<T | undefined>(
    {
      typeName: `optional<${type.typeName}>`,
      parse(tokens) {
        if (tokens.length === 0) return undefined;
        const hollow = tokens.every(
          ({ kind }, index) =>
            kind === (index < tokens.length / 2 ? 'ArgumentGroupOpen' : 'ArgumentGroupClose'),
        );
        return type.parse(hollow ? tokens.slice(1, -1) : tokens);
      },
      format(value) {
        if (value === undefined) return '()';
        const text = formatWith(type, value);
        return HOLLOW.test(text) ? `(${text})` : text;
      },
    },
    options,
  );
  return 'default' in options ? { ...maybe, default: options.default } : maybe;
}

/**
 * Derives a type from an existing one. The input is written as for `type`. `to` converts it for the callback,
 * and `from` converts a value back for printing.
 */
export function mapped<Source, T>(
  type: Arg<Source>,
  mapping: { to(value: Source): T; from(value: NoInfer<T>): NoInfer<Source> },
  options?: ArgOptions<NoInfer<T>>,
): Arg<T>;
/** Without `from`, the type is parse-only. */
export function mapped<Source, T>(
  type: ArgParser<Source>,
  mapping: { to(value: Source): T },
  options?: ArgOptions<NoInfer<T>>,
): ArgParser<T>;
export function mapped<Source, T>(
  type: ArgParser<Source>,
  { to, from }: { to(value: Source): T; from?(value: T): Source },
  options: ArgOptions<T> = {},
): ArgParser<T> {
  const inheritsDefault = 'default' in type && options.default === undefined;
  const converted = {
    typeName: type.typeName,
    name: type.name,
    description: type.description,
    isSingleToken: type.isSingleToken,
    ...(inheritsDefault && {
      default: to(type.default as Source),
      defaultText: type.defaultText ?? formatWith(type, type.default as Source),
    }),
    parse: (tokens) => to(type.parse(tokens)),
    ...(from && { format: (value: T) => formatWith(type, from(value)) }),
  } satisfies ArgParser<T>;
  return withOptions(converted as Arg<T>, options);
}
