import { invalidArgument } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { Cursor } from '../core/cursor.js';
import { checkStandalone, formatValue } from '../core/layout.js';
import type { AnyParser, InputOf, Parser, ValueOf } from '../core/parser.js';
import { Registry } from '../core/registry.js';
import { fieldMeasure } from './sizing.js';

/** A field whose layout is selected by an earlier field, the discriminator. */
export interface Variant<Case extends AnyParser = AnyParser> {
  /** The value in the selected layout, or `undefined` if the discriminator has no case. */
  readonly value: ValueOf<Case> | undefined;
  /** Returns the value if `layout` is the selected one, and otherwise `undefined`. */
  as<P extends Case>(layout: P): ValueOf<P> | undefined;
  /**
   * Switches to `layout`: sets the discriminator, replaces the bytes with a new value, and returns that
   * value.
   */
  select<P extends Case>(layout: P): ValueOf<P>;
}

/**
 * What a variant is set from: a layout, and optionally a value in that layout. For layouts that come from a
 * registry, the value is checked only at run time.
 */
export type VariantInput<Case extends AnyParser = AnyParser> = Case extends unknown
  ? {
      readonly layout: Case;
      readonly value?: ([InputOf<Case>] extends [never] ? unknown : InputOf<Case>) | undefined;
    }
  : never;

/**
 * The parser that {@link variant} returns. Its field can also be set from the same field of another packet.
 */
export type VariantParser<Case extends AnyParser = AnyParser> = Parser<
  Variant<Case>,
  VariantInput<Case> | Variant<Case>
>;

/**
 * A field whose layout depends on the earlier field named `discriminator`. `cases` is a table or a registry
 * of layouts, and `fallback` applies to any other number. Setting the discriminator alone moves no bytes, so
 * use {@link Variant.select} to change the layout.
 */
export function variant<Case extends AnyParser, Fallback extends AnyParser = never>(
  discriminator: string,
  cases: Readonly<Record<number, Case>> | Registry<Case>,
  fallback?: Fallback,
): VariantParser<Case | Fallback> {
  const registry = cases instanceof Registry ? cases : new Registry<Case>(discriminator);
  if (registry !== cases)
    for (const [key, layout] of Object.entries(cases)) {
      checkStandalone('A case', layout);
      registry.register(Number(key), layout);
    }
  const key = fieldMeasure(discriminator);
  const selected = (at: Cursor): AnyParser | undefined => registry.lookup(key.get(at)) ?? fallback;
  const initialSize = (registry.lookup(0) ?? fallback)?.initialSize ?? 0;

  function restart(at: Cursor, oldSize: number, layout: AnyParser | undefined): void {
    at.replace(oldSize, layout?.initialSize ?? 0);
    layout?.init?.(at);
  }

  function select(at: Cursor, layout: AnyParser): void {
    const wanted = layout === selected(at) ? key.get(at) : registry.keyOf(layout as Case);
    if (wanted === undefined)
      throw invalidArgument(`the layout is not one that ${quote(discriminator)} can select`);
    switchTo(at, wanted, layout.initialSize);
    layout.init?.(at);
  }

  function switchTo(at: Cursor, wanted: number, content: Uint8Array | number): void {
    const [oldKey, oldSize] = [key.get(at), selected(at)?.size(at) ?? 0];
    if (oldSize !== (typeof content === 'number' ? content : content.length)) at.layer.pinTrailers();
    key.set(at, wanted);
    try {
      at.replace(oldSize, content);
    } catch (error) {
      key.set(at, oldKey);
      throw error;
    }
  }

  const places = new WeakMap<object, Cursor>();
  return {
    fixedSize: undefined,
    initialSize,
    size: (at) => selected(at)?.size(at) ?? 0,
    get(at) {
      const view: Variant = {
        get value() {
          return selected(at)?.get(at);
        },
        as: (layout) => (selected(at) === layout ? layout.get(at) : undefined) as never,
        select(layout) {
          select(at, layout);
          return layout.get(at) as never;
        },
      };
      places.set(view, at);
      return view as Variant<Case | Fallback>;
    },
    set(at, input) {
      const source = places.get(input);
      if (source !== undefined) {
        switchTo(at, key.get(source), source.bytes(selected(source)?.size(source) ?? 0));
        return;
      }
      const { layout, value } = input as VariantInput;
      select(at, layout);
      if (value !== undefined) (layout as Parser).set(at, value);
    },
    init: (at) => restart(at, initialSize, selected(at)),
    format(view) {
      const layout = selected(places.get(view) as Cursor);
      return layout === undefined ? '(none)' : formatValue(layout, view.value);
    },
  };
}
