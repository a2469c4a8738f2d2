import { ArgumentError } from '../errors.js';
import type { Argument } from '../language/token.js';
import { type Arg, type ArgOptions, type ArgParser, formatWith, type Values, withOptions } from './arg.js';
import { elementsOf, group, pairsOf } from './group.js';

/** Returns a parser that gives one object for equal values, because `Set` and `Map` compare by identity. */
function interning<T>(type: ArgParser<T>): (tokens: Argument) => T {
  const seen = new Map<string, T>();
  return (tokens) => {
    const value = type.parse(tokens);
    if (typeof value !== 'object' || type.format === undefined) return value;
    const text = type.format(value);
    if (!seen.has(text)) seen.set(text, value);
    return seen.get(text) as T;
  };
}

/** Any number of elements: `(4 8)`, `()`, or a lone `4`. */
export function array<T>(element: ArgParser<T>, options?: ArgOptions<NoInfer<T>[]>): Arg<T[]> {
  return withOptions<T[]>(
    {
      typeName: `array<${element.typeName}>`,
      parse: (tokens) => elementsOf(tokens).map((item) => element.parse(item)),
      format: (values) => group(values.map((value) => formatWith(element, value))),
    },
    options,
  );
}

/** Written like an array. Elements that repeat count once. */
export function set<T>(element: ArgParser<T>, options?: ArgOptions<Set<NoInfer<T>>>): Arg<Set<T>> {
  return withOptions<Set<T>>(
    {
      typeName: `set<${element.typeName}>`,
      parse: (tokens) => new Set(elementsOf(tokens).map(interning(element))),
      format: (values) => array(element).format([...values]),
    },
    options,
  );
}

/** Pairs whose keys may repeat: `(a=1 a=2 b=3)`. */
export function multimap<K, V>(
  key: ArgParser<K>,
  value: ArgParser<V>,
  options?: ArgOptions<Map<NoInfer<K>, NoInfer<V>[]>>,
): Arg<Map<K, V[]>> {
  return withOptions<Map<K, V[]>>(
    {
      typeName: `multimap<${key.typeName},${value.typeName}>`,
      parse(tokens) {
        const entries = new Map<K, V[]>();
        const parseKey = interning(key);
        for (const [left, right] of pairsOf(tokens)) {
          const name = parseKey(left);
          const values = entries.get(name) ?? [];
          values.push(value.parse(right));
          entries.set(name, values);
        }
        return entries;
      },
      format: (entries) =>
        group(
          [...entries].flatMap(([name, values]) =>
            values.map((item) => `${formatWith(key, name)}=${formatWith(value, item)}`),
          ),
        ),
    },
    options,
  );
}

/** Pairs: `(lo=1 "very hi"=9)`. A key that repeats is an error. */
export function map<K, V>(
  key: ArgParser<K>,
  value: ArgParser<V>,
  options?: ArgOptions<Map<NoInfer<K>, NoInfer<V>>>,
): Arg<Map<K, V>> {
  const pairs = multimap(key, value);
  const single = ([name, values]: [K, V[]]): [K, V] => {
    if (values.length > 1) throw new ArgumentError(`duplicate key ${formatWith(key, name)}`);
    return [name, values[0] as V];
  };
  return withOptions<Map<K, V>>(
    {
      typeName: `map<${key.typeName},${value.typeName}>`,
      parse: (tokens) => new Map([...pairs.parse(tokens)].map(single)),
      format: (entries) => pairs.format(new Map([...entries].map(([name, item]) => [name, [item]]))),
    },
    options,
  );
}

function positional<T>(typeName: string, types: readonly ArgParser<T>[]): Arg<T[]> {
  return {
    typeName,
    parse(tokens) {
      const elements = elementsOf(tokens);
      if (elements.length !== types.length)
        throw new ArgumentError(`${types.length} values expected, not ${elements.length}`);
      return types.map((type, index) => type.parse(elements[index] as Argument));
    },
    format: (values) => group(types.map((type, index) => formatWith(type, values[index] as T))),
  };
}

/** One value of each type, in order: `(7 seven)`. */
export function tuple<const A extends readonly ArgParser<unknown>[]>(
  types: A,
  options?: ArgOptions<NoInfer<Values<A>>>,
): Arg<Values<A>> {
  const type: Arg<unknown> = positional(`tuple<${types.map(({ typeName }) => typeName).join(',')}>`, types);
  return withOptions(type as Arg<Values<A>>, options);
}

/** Exactly `length` elements. */
export function fixedArray<T>(
  element: ArgParser<T>,
  length: number,
  options?: ArgOptions<NoInfer<T>[]>,
): Arg<T[]> {
  const types = new Array<ArgParser<T>>(length).fill(element);
  return withOptions(positional(`array<${element.typeName},${length}>`, types), options);
}

/** An object, written as a tuple in the order of `Object.keys(fields)`. */
export function record<Fields extends Readonly<Record<string, ArgParser<unknown>>>>(
  fields: Fields,
  options?: ArgOptions<NoInfer<Values<Fields>>>,
): Arg<Values<Fields>> {
  const names = Object.keys(fields);
  const values = positional(`record<${names.join(',')}>`, Object.values(fields));
  return withOptions<Values<Fields>>(
    {
      typeName: values.typeName,
      // Unlike assignment, `fromEntries` makes `__proto__` an ordinary property.
      parse: (tokens) =>
        Object.fromEntries(
          values.parse(tokens).map((value, index) => [names[index], value]),
        ) as Values<Fields>,
      format: (value) => values.format(names.map((name) => value[name])),
    },
    options,
  );
}
