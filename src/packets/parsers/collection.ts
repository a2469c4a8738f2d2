import { checkInteger, invalidArgument, refuseUnknownOptions } from '../../common/arguments.js';
import type { Cursor } from '../core/cursor.js';
import { checkStandalone } from '../core/layout.js';
import type { AnyParser, InputOf, Parser, ValueOf } from '../core/parser.js';
import { Elements, type Shape } from './elements.js';
import { Extent, type Sizing } from './sizing.js';

/** The elements of an {@link array}. It is a live view, which reads and writes the packet. */
export interface FixedCollection<Value, Input = Value> extends Iterable<Value> {
  /** The number of elements. */
  readonly length: number;
  /** Returns an element, or `undefined` if there is none. A negative index counts from the end. */
  at(index: number): Value | undefined;
  /** Overwrites an existing element. */
  set(index: number, value: Input): void;
}

/**
 * The elements of a {@link vector} or a {@link list}. Adding or removing elements resizes the packet, and
 * updates the field that holds their count or length.
 */
export interface Collection<Value, Input = Value> extends FixedCollection<Value, Input> {
  /** Appends elements, and returns the new length. */
  push(...values: Input[]): number;
  /** Inserts elements before `index`. */
  insert(index: number, ...values: Input[]): void;
  /** Removes `count` elements, by default one, starting at `index`. */
  remove(index: number, count?: number): void;
  /** Removes all elements. */
  clear(): void;
}

/** The options of {@link list}, for padded lists such as the options of IPv4 and TCP. */
export interface ListOptions {
  /** The list ends at an element that starts with this byte. */
  readonly endMarker?: number | undefined;
  /** Returns how many zero bytes must follow content of this length. */
  readonly padding?: ((length: number) => number) | undefined;
}

/** The parser that {@link vector} and {@link list} return. Its field can be set from any iterable. */
export type CollectionParser<Element> = Parser<
  Collection<ValueOf<Element>, InputOf<Element>>,
  Iterable<InputOf<Element>>
>;

function collection<Value, Input>(
  shape: Shape<Value, Input>,
): Parser<Collection<Value, Input>, Iterable<Input>> {
  const { extent, padding } = shape;
  const initialPadding = padding?.(0) ?? 0;
  return {
    fixedSize: undefined,
    initialSize: extent.prefixSize + initialPadding,
    size: (at) => extent.prefixSize + (extent.counted ? new Elements(shape, at).byteLength : extent.get(at)),
    get: (at) => new Elements(shape, at),
    set(at, values) {
      const elements = new Elements(shape, at);
      elements.splice(0, elements.length, [...values]);
    },
    init: (at) => extent.set(at, initialPadding),
    format: (elements) => (elements as Elements<Value, Input>).format(),
  };
}

function fixedSizeOf(element: Parser<unknown, never>): number {
  checkStandalone('An element', element);
  if (!element.fixedSize)
    throw invalidArgument('The elements must have a fixed size. Use list() for others.');
  return element.fixedSize;
}

/** A collection of fixed-size elements. `sizing` says where their count or total length is stored. */
export function vector<Element extends AnyParser>(
  element: Element,
  sizing: Sizing,
): CollectionParser<Element> {
  fixedSizeOf(element);
  return collection({ element, extent: new Extent(sizing) }) as CollectionParser<Element>;
}

/**
 * A collection whose elements can differ in size. `sizing` says where their count or total length is stored.
 * Prefer iterating to `at(index)`, which walks from the start each time.
 */
export function list<Element extends AnyParser>(
  element: Element,
  sizing: Sizing,
  options: ListOptions = {},
): CollectionParser<Element> {
  const { endMarker, padding, ...rest } = options;
  refuseUnknownOptions(rest, 'list');
  const extent = new Extent(sizing);
  checkStandalone('An element', element);
  if (element.fixedSize === 0) throw invalidArgument('An element must have at least one byte');
  if (extent.counted && (padding ?? endMarker) !== undefined)
    throw invalidArgument('Only a list with a length in bytes can have padding or an end marker');
  return collection({ endMarker, padding, element, extent }) as CollectionParser<Element>;
}

/** A collection of exactly `length` elements of a fixed size. */
export function array<Value, Input>(
  element: Parser<Value, Input>,
  length: number,
): Parser<FixedCollection<Value, Input>, Iterable<Input>> {
  const size = fixedSizeOf(element) * checkInteger('length', length, 0, 2 ** 24);
  const set = (_: Cursor, count: number): void => void checkInteger('length', count, length, length);
  return {
    ...collection({ element, extent: new Extent({ count: { get: () => length, set } }) }),
    fixedSize: size,
    initialSize: size,
    size: () => size,
    init(at) {
      for (let offset = 0; offset < size; offset += size / length) element.init?.(at.at(offset));
    },
  };
}
