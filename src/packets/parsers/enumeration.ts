import { outOfRange } from '../../common/arguments.js';
import type { ValueParser } from './value-parser.js';

/** An integer or bit field that reads as one of these names, or as the number itself where it has none. */
export function enumeration<Value extends number | bigint, Name extends string>(
  parser: ValueParser<Value>,
  values: Readonly<Record<Name, NoInfer<Value>>>,
): ValueParser<Name | Value> {
  const byName = new Map(Object.entries(values) as [Name, Value][]);
  // Of several names for one number, the first wins.
  const byValue = new Map([...byName].reverse().map(([name, value]) => [value, name]));
  const named = parser.map<Name | Value>(
    (value) => byValue.get(value) ?? value,
    (given) => {
      const value = typeof given === 'string' ? byName.get(given) : given;
      if (value !== undefined) return value;
      throw outOfRange('value', `a number or one of ${[...byName.keys()].join(', ')}`, given);
    },
  );
  return named.derive((codec) => ({
    ...codec,
    numberOf: (value) => Number(byName.get(value as Name) ?? value),
  }));
}
