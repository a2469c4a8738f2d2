import { checkInteger, invalidArgument } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import { BitField } from '../parsers/bits.js';
import { Overlay } from '../parsers/overlay.js';
import { CodecParser } from '../parsers/value-parser.js';
import type { Cursor } from './cursor.js';
import { TruncatedPacketError } from './errors.js';
import { callOwnCopy } from './own-copy.js';
import type { AnyParser, Parser } from './parser.js';
import { Place } from './place.js';
import type { Fields, View } from './view.js';

/** Describes one field of a packet type or composite. */
export interface FieldInfo {
  /** The field's name. */
  readonly name: string;
  /** The parser that reads and writes the field. */
  readonly parser: AnyParser;
  /** The offset in bytes from the start of the layout, or `undefined` after a field of variable size. */
  readonly offset: number | undefined;
}

interface Slot extends FieldInfo {
  /**
   * The last variable-size field before this one. This field starts `gap` bytes after that one ends, or after
   * the start of the layout if there is none.
   */
  readonly after: Slot | undefined;
  readonly gap: number;
}

const LAYOUT = Symbol('layout');

/** The fields of a packet type or composite. It computes their offsets, and makes their accessors. */
export class Layout {
  readonly fields: readonly FieldInfo[];
  readonly fixedSize: number | undefined;
  readonly initialSize: number;
  readonly #slots = new Map<string, Slot>();
  /** The position just after the last field. */
  readonly #end: Pick<Slot, 'after' | 'gap'>;

  constructor(fields: Fields) {
    let after: Slot | undefined;
    let bits = 0;
    let initialBits = 0;
    for (const [name, declared] of Object.entries(fields)) {
      // JavaScript orders numeric keys first, which would change the wire order.
      if (/^\d+$/.test(name)) throw invalidArgument(`The field name ${quote(name)} is a number`);
      const given = declared instanceof Overlay ? declared.parser : declared;
      if (typeof given?.get !== 'function') throw invalidArgument(`The field ${quote(name)} is not a parser`);
      const isBits = given instanceof BitField;
      if (!isBits && bits % 8 !== 0)
        throw invalidArgument(`The bit fields before ${quote(name)} do not fill whole bytes`);
      const gap = bits >> 3;
      const slot = {
        name,
        parser: isBits ? given.placedAt(bits % 8) : given,
        offset: after ? undefined : gap,
        after,
        gap,
      };
      this.#slots.set(name, slot);
      if (declared instanceof Overlay) continue;
      const width = isBits ? given.width : (given.fixedSize ?? 0) * 8;
      initialBits += isBits ? width : given.initialSize * 8;
      bits += width;
      if (given.fixedSize === undefined) [after, bits] = [slot, 0];
    }
    if (bits % 8 !== 0) throw invalidArgument('The last bit fields do not fill whole bytes');
    this.#end = { after, gap: bits / 8 };
    this.fields = [...this.#slots.values()].map(({ name, parser, offset }) => ({ name, parser, offset }));
    this.fixedSize = after === undefined ? bits / 8 : undefined;
    this.initialSize = initialBits / 8;
  }

  size(view: View): number {
    return this.fixedSize ?? offsetIn(view, this.#end);
  }

  init(view: View): void {
    for (const slot of this.#slots.values()) slot.parser.init?.(cursorIn(view, slot));
  }

  /** Returns one line for each field, and stops at the first field that is truncated. */
  describe(view: View): string[] {
    const lines: string[] = [];
    for (const slot of this.#slots.values()) {
      try {
        lines.push(`${slot.name}: ${formatValue(slot.parser, slot.parser.get(cursorIn(view, slot)))}`);
      } catch (error) {
        if (!(error instanceof TruncatedPacketError)) throw error;
        lines.push(`${slot.name}: (truncated)`);
        break;
      }
    }
    return lines;
  }

  /** The prototype of this layout's views: the fields, the members of `View`, and the user's own. */
  makePrototype(base: object, methods: object = {}): object {
    const layout = this;
    const members: ThisType<View> & Omit<View<Fields>, 'cursor'> = {
      get layoutSize() {
        return layout.size(this);
      },
      offsetOf(name) {
        return offsetIn(this, layout.#slot(name));
      },
      assign(values) {
        if (Object.getPrototypeOf(values) === prototype) {
          const source = values as unknown as View;
          this.cursor.replace(layout.size(this), source.cursor.bytes(layout.size(source)));
          return this as never;
        }
        for (const name of Object.keys(values)) layout.#slot(name);
        for (const slot of layout.#slots.values()) {
          if (Object.hasOwn(values, slot.name)) write(this, slot, values[slot.name]);
        }
        return this as never;
      },
    };
    const prototype: object = Object.create(base, {
      ...Object.getOwnPropertyDescriptors(members),
      [LAYOUT]: { value: this },
    });
    const accessors = [...this.#slots.values()].map((slot) => [slot.name, accessor(slot)] as const);
    for (const [name, descriptor] of [
      ...accessors,
      ...Object.entries(Object.getOwnPropertyDescriptors(methods)),
    ]) {
      if (name === 'cursor' || (name in prototype && name !== 'toString'))
        throw invalidArgument(`The name ${quote(name)} is already taken in this layout`);
      Object.defineProperty(prototype, name, descriptor);
    }
    return prototype;
  }

  /**
   * Replaces the getters on `prototype` with separately compiled copies, which V8 can optimise for each
   * field.
   */
  specialise(prototype: object): void {
    for (const slot of this.#slots.values())
      Reflect.defineProperty(prototype, slot.name, accessor(slot, true));
  }

  /** Returns the field of that name, or `undefined` if there is none, as for a computed property. */
  find(name: string): Slot | undefined {
    return this.#slots.get(name);
  }

  #slot(name: string): Slot {
    const slot = this.#slots.get(name);
    if (slot === undefined) throw invalidArgument(`There is no field ${quote(name)}`);
    return slot;
  }
}

function slotIn(view: object, name: string): Slot | undefined {
  return (view as { [LAYOUT]: Layout })[LAYOUT].find(name);
}

function numberOf(slot: Slot | undefined, value: unknown): number {
  return slot?.parser instanceof CodecParser ? slot.parser.numberOf(value) : Number(value);
}

/** Reads a field as its number on the wire, even if it normally reads as a boolean, a bigint or a name. */
export function keyIn(view: object, name: string): number {
  const value = (view as Record<string, unknown>)[name];
  return typeof value === 'number' ? value : numberOf(slotIn(view, name), value);
}

/** Like `keyIn`, for repeated reads. It locates the field only once, because that can mean walking a list. */
export function keyReader(view: object, name: string): () => number {
  const slot = slotIn(view, name);
  if (slot?.after === undefined) return () => keyIn(view, name);
  const at = cursorIn(view as View, slot);
  return () => numberOf(slot, slot.parser.get(at));
}

/** Writes a number on the wire to a field: the reverse of `keyIn`. */
export function setKeyIn(view: object, name: string, key: number): void {
  const fields = view as Record<string, unknown>;
  const kind = typeof fields[name];
  if (kind === 'boolean') fields[name] = checkInteger(name, key, 0, 1) === 1;
  else fields[name] = kind === 'bigint' ? BigInt(key) : key;
}

/** Checks that a parser can be used outside a layout. Bit fields can be only if they fill whole bytes. */
export function checkStandalone(what: string, parser: unknown): void {
  if (parser instanceof BitField && parser.width % 8 !== 0)
    throw invalidArgument(`${what} must fill whole bytes. Group bit fields with composite().`);
  if (typeof (parser as AnyParser | undefined)?.get !== 'function')
    throw invalidArgument(`${what} must be a parser`);
}

export function formatValue(parser: AnyParser, value: unknown): string {
  return parser.format === undefined ? String(value) : parser.format(value);
}

function offsetIn(view: View, { after, gap }: Pick<Slot, 'after' | 'gap'>): number {
  if (after === undefined) return gap;
  const at = cursorIn(view, after);
  return at.offset - view.cursor.offset + after.parser.size(at) + gap;
}

function cursorIn(view: View, slot: Slot): Cursor {
  const { layer, offset, bound } = view.cursor;
  return new Place(layer, offset + offsetIn(view, slot), view, bound);
}

function write(view: View, slot: Slot, value: unknown): void {
  if (value === undefined) return;
  try {
    (slot.parser as Parser).set(cursorIn(view, slot), value);
  } catch (error) {
    if (error instanceof RangeError || error instanceof TypeError)
      error.message = `${slot.name}: ${error.message}`;
    throw error;
  }
}

/**
 * Makes a fast getter for a field with a fixed offset and size, which allocates no cursor. It must use
 * nothing but its arguments, because `callOwnCopy` recompiles it.
 */
function fixedGetter(
  read: (bytes: Uint8Array, at: number) => unknown,
  offset: number,
  size: number,
  getAnywhere: (this: View) => unknown,
): (this: View) => unknown {
  return function () {
    const cursor = this.cursor;
    const layer = cursor.layer;
    const at = layer.begin + cursor.offset + offset;
    return cursor.bound === undefined && at + size <= layer.end
      ? read(layer.store.bytes, at)
      : getAnywhere.call(this);
  };
}

function accessor(slot: Slot, ownCopy = false): PropertyDescriptor {
  const { parser, offset } = slot;
  function get(this: View): unknown {
    return parser.get(cursorIn(this, slot));
  }
  function set(this: View, value: unknown): void {
    write(this, slot, value);
  }
  const descriptor = { enumerable: true, configurable: true, get, set };
  if (!(parser instanceof CodecParser) || offset === undefined) return descriptor;
  const args = [parser.read, offset, parser.fixedSize, get] as const;
  return { ...descriptor, get: ownCopy ? callOwnCopy(fixedGetter, ...args) : fixedGetter(...args) };
}
