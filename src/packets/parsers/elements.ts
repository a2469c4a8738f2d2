import { checkInteger } from '../../common/arguments.js';
import { escaped } from '../../common/text.js';
import type { Cursor } from '../core/cursor.js';
import { TruncatedPacketError } from '../core/errors.js';
import { formatValue } from '../core/layout.js';
import type { Parser } from '../core/parser.js';
import type { Collection, ListOptions } from './collection.js';
import { encodeInScratch } from './encode-in-scratch.js';
import type { Extent } from './sizing.js';

const SHOWN_ELEMENTS = 64;

export interface Shape<Value, Input> extends ListOptions {
  readonly element: Parser<Value, Input>;
  readonly extent: Extent;
}

/** The live view behind an array, a vector or a list. */
export class Elements<Value, Input> implements Collection<Value, Input> {
  readonly #shape: Shape<Value, Input>;
  readonly #at: Cursor;
  readonly #content: Cursor;

  constructor(shape: Shape<Value, Input>, at: Cursor) {
    this.#shape = shape;
    this.#at = at;
    this.#content = shape.extent.content(at);
  }

  get length(): number {
    const { extent, element, endMarker } = this.#shape;
    if (extent.counted) return extent.get(this.#at);
    if (element.fixedSize && endMarker === undefined)
      return Math.floor(extent.get(this.#at) / element.fixedSize);
    return this.#offsets().length - 1;
  }

  get byteLength(): number {
    const { extent } = this.#shape;
    return extent.counted ? this.#offsetOf(this.length) : extent.get(this.#at);
  }

  at(index: number): Value | undefined {
    const { element } = this.#shape;
    const wanted = (Math.trunc(index) || 0) + (index <= -1 ? this.length : 0);
    const offset = wanted < 0 ? undefined : this.#find(wanted);
    return offset === undefined ? undefined : element.get(this.#content.at(offset));
  }

  set(index: number, value: Input): void {
    const found = Number.isInteger(index) && index >= 0 ? this.#find(index) : undefined;
    const offset = found ?? checkInteger('index', index, 0, this.length - 1);
    this.#shape.element.set(this.#content.at(offset), value);
  }

  push(...values: Input[]): number {
    const { length } = this;
    this.splice(length, 0, values);
    return length + values.length;
  }

  insert(index: number, ...values: Input[]): void {
    this.splice(checkInteger('index', index, 0, this.length), 0, values);
  }

  remove(index: number, count = 1): void {
    const { length } = this;
    this.splice(checkInteger('index', index, 0, length), checkInteger('count', count, 0, length - index), []);
  }

  clear(): void {
    this.splice(0, this.length, []);
  }

  *[Symbol.iterator](): Iterator<Value> {
    for (const offset of this.#walk()) yield this.#shape.element.get(this.#content.at(offset));
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return escaped(this.format());
  }

  splice(index: number, count: number, values: readonly Input[]): void {
    const { extent, element, padding } = this.#shape;
    const { length } = this;
    const added = Buffer.concat(values.map((value) => encodeInScratch(element, value)));
    const [start, end] = [this.#offsetOf(index), this.#offsetOf(index + count)];
    if (padding !== undefined) {
      // The length field can hold only padded lengths, so the content and padding are replaced in one step.
      const old = this.#content.bytes(this.#offsetOf(length));
      const content = Buffer.concat([old.subarray(0, start), added, old.subarray(end)]);
      this.#content.replace(this.byteLength, Buffer.concat([content, Buffer.alloc(padding(content.length))]));
      return;
    }
    this.#content.validate(end);
    if (added.length !== end - start) this.#at.layer.pinTrailers();
    if (extent.counted) extent.set(this.#at, length - count + values.length);
    try {
      this.#content.at(start).replace(end - start, added);
    } catch (error) {
      if (extent.counted) extent.set(this.#at, length);
      throw error;
    }
  }

  format(): string {
    const shown: string[] = [];
    try {
      for (const value of this) {
        if (shown.length === SHOWN_ELEMENTS) return `[${shown.join(', ')}, …]`;
        shown.push(formatValue(this.#shape.element, value));
      }
    } catch (error) {
      if (!(error instanceof TruncatedPacketError)) throw error;
      shown.push('(truncated)');
    }
    return `[${shown.join(', ')}]`;
  }

  /**
   * Yields each element's offset, and returns the end offset. It throws if a count claims more than is there.
   */
  *#walk(): Generator<number, number> {
    const { extent, element, endMarker } = this.#shape;
    const measure = extent.get(this.#at);
    let offset = 0;
    for (let index = 0; (extent.counted ? index : offset + (element.fixedSize || 1) - 1) < measure; index++) {
      const at = this.#content.at(offset);
      at.validate(1);
      if (endMarker !== undefined && at.bytes(1)[0] === endMarker) break;
      yield offset;
      offset += Math.max(1, element.size(at));
    }
    return offset;
  }

  /**
   * Returns an element's offset. It reads no further than that element, because later ones may be truncated.
   */
  #find(index: number): number | undefined {
    const { element, endMarker } = this.#shape;
    if (element.fixedSize && endMarker === undefined)
      return index < this.length ? index * element.fixedSize : undefined;
    let passed = 0;
    for (const offset of this.#walk()) if (passed++ === index) return offset;
    return undefined;
  }

  #offsets(): number[] {
    const offsets: number[] = [];
    for (const walk = this.#walk(); ; ) {
      const { done, value } = walk.next();
      offsets.push(value);
      if (done) return offsets;
    }
  }

  #offsetOf(index: number): number {
    const { fixedSize } = this.#shape.element;
    return fixedSize === undefined ? (this.#offsets()[index] as number) : index * fixedSize;
  }
}
