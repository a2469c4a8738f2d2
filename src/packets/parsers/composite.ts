import { refuseUnknownOptions, wrongType } from '../../common/arguments.js';
import { escaped } from '../../common/text.js';
import type { Cursor } from '../core/cursor.js';
import { type FieldInfo, Layout } from '../core/layout.js';
import type { Parser } from '../core/parser.js';
import type { FieldInputs, Fields, FieldValues, View } from '../core/view.js';

/** A view of a composite: its fields, which read and write the packet. */
export type Composite<F, Methods = unknown> = View<F> & FieldValues<F> & Methods;

/** A parser of named fields. It is set from a view of the same layout, or from some of its fields. */
export interface CompositeParser<F, Methods = unknown>
  extends Parser<Composite<F, Methods>, FieldInputs<F> | Composite<F, Methods>> {
  /** The fields in wire order. */
  readonly fields: readonly FieldInfo[];
  /** Whether `value` is a view of this layout. */
  is(value: unknown): value is Composite<F, Methods>;
}

/** The second argument of {@link composite}: what a composite has besides its fields. */
export interface CompositeDefinition<F, Methods> {
  /** Methods and computed properties. */
  readonly methods?: Methods & ThisType<Composite<F, Methods>>;
  /** Runs on a new composite, after its fields have their defaults. */
  init?(view: Composite<F>): void;
}

/** Groups fields, in wire order, into one parser, for use as a field or as the element of a collection. */
export function composite<F extends Fields, Methods extends object = Record<never, never>>(
  fields: F,
  definition: CompositeDefinition<NoInfer<F>, Methods> = {},
): CompositeParser<F, Methods> {
  const { methods, init, ...rest } = definition;
  refuseUnknownOptions(rest, 'composite');
  const layout = new Layout(fields);
  const format = (view: View): string => `{ ${layout.describe(view).join(', ')} }`;
  const base = {
    [Symbol.for('nodejs.util.inspect.custom')](this: View): string {
      return escaped(format(this));
    },
  };
  const prototype = layout.makePrototype(base, methods);
  const get = (cursor: Cursor): Composite<F, Methods> => Object.assign(Object.create(prototype), { cursor });
  const is = (value: unknown): value is Composite<F, Methods> =>
    Object.prototype.isPrototypeOf.call(prototype, value as object);
  return {
    fields: layout.fields,
    fixedSize: layout.fixedSize,
    initialSize: layout.initialSize,
    size: (at) => layout.fixedSize ?? layout.size(get(at)),
    get,
    is,
    format,
    set(at, value) {
      if (is(value)) at.replace(get(at).layoutSize, value.cursor.bytes(value.layoutSize));
      else if (typeof value === 'object' && value !== null && !('cursor' in value)) get(at).assign(value);
      else throw wrongType('value', 'a view of the same layout, or an object of its fields', value);
    },
    init(at) {
      layout.init(get(at));
      init?.(get(at));
    },
  };
}
