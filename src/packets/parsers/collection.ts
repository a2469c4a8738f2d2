import { checkInteger, invalidArgument, refuseUnknownOptions } from '../../common/arguments.js';
import type { Cursor } from '../core/cursor.js';
import { checkStandalone } from '../core/layout.js';
import type { AnyParser, InputOf, Parser, ValueOf } from '../core/parser.js';
import { Elements, type Shape } from './elements.js';
import { Extent, type Sizing } from './sizing.js';

/** The elements of an `array`, in the packet. */
export interface FixedCollection<Value, Input = Value> extends Iterable<Value> {
  readonly length: number;
  /** Like an array's `at`. */
  at(index: number): Value | undefined;
  set(index: number, value: Input): void;
}

/** The elements of a `vector` or a `list`. Changing their number resizes the packet, and sets the count or length. */
export interface Collection<Value, Input = Value> extends FixedCollection<Value, Input> {
  /** Gives the new length. */
  push(...values: Input[]): number;
  insert(index: number, ...values: Input[]): void;
  remove(index: number, count?: number): void;
  clear(): void;
}

/** For a list that is padded, as the options of IPv4 and TCP are. */
export interface ListOptions {
  /** The list ends at an element that starts with this byte. */
  readonly endMarker?: number | undefined;
  /** How many zeros must follow content of this length. */
  readonly padding?: ((length: number) => number) | undefined;
}

/** A `vector` or a `list` of this element. It is set from any iterable. */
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

/** Elements of a fixed size, as many as the sizing says. */
export function vector<Element extends AnyParser>(
  element: Element,
  sizing: Sizing,
): CollectionParser<Element> {
  fixedSizeOf(element);
  return collection({ element, extent: new Extent(sizing) }) as CollectionParser<Element>;
}

/** Elements of any size, as many as the sizing says. Reaching one walks those before it. */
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

/** Exactly `length` elements of a fixed size. */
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
