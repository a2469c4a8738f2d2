// The syntax tree of a filter. expression.ts builds it from the text, and assembler.ts turns it into BPF.

export type Operator = '+' | '-' | '*' | '/' | '&' | '|' | '<<' | '>>';

/** An unsigned 32-bit number that depends on the frame. */
export type Value =
  | { readonly kind: 'constant'; readonly number: number }
  | { readonly kind: 'length' }
  | { readonly kind: 'arithmetic'; readonly operator: Operator; readonly left: Value; readonly right: Value }
  | Load;

/** The bytes at `offset + index`. With `pastIPv4`, `offset` is where an IPv4 header starts, and it is skipped. */
export interface Load {
  readonly kind: 'load';
  readonly size: 1 | 2 | 4;
  readonly offset: number;
  readonly index?: Value;
  readonly pastIPv4?: boolean;
}

export type Condition =
  | boolean
  | { readonly kind: '==' | '>' | '>='; readonly left: Value; readonly right: Value }
  | { readonly kind: 'not'; readonly of: Condition }
  | { readonly kind: 'all' | 'any'; readonly of: readonly Condition[] };

export const constant = (number: number): Value => ({ kind: 'constant', number: number >>> 0 });
export const load = (size: Load['size'], offset: number): Load => ({ kind: 'load', size, offset });
export const not = (of: Condition): Condition => ({ kind: 'not', of });
export const all = (...of: Condition[]): Condition => ({ kind: 'all', of });
export const any = (...of: Condition[]): Condition => ({ kind: 'any', of });

export function masked(left: Value, mask: number): Value {
  return mask >>> 0 === 0xffffffff
    ? left
    : { kind: 'arithmetic', operator: '&', left, right: constant(mask) };
}

export function equals(left: Value, ...numbers: number[]): Condition {
  return any(...numbers.map((number): Condition => ({ kind: '==', left, right: constant(number) })));
}

export function between(left: Value, low: number, high: number): Condition {
  if (low === high) return equals(left, low);
  return all({ kind: '>=', left, right: constant(low) }, not({ kind: '>', left, right: constant(high) }));
}
