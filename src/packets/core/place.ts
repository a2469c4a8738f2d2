import { checkInteger } from '../../common/arguments.js';
import { checkBytes } from './check-bytes.js';
import type { Bound, Cursor } from './cursor.js';
import { TruncatedPacketError } from './errors.js';
import type { Layer } from './layer.js';
import type { Packet } from './packet.js';
import type { Parser } from './parser.js';

/** The implementation of `Cursor`. `Layer` extends it, and passes no `layer` because it is its own. */
export class Place implements Cursor {
  declare readonly layer: Layer;
  declare readonly offset: number;
  declare readonly owner: object | undefined;
  declare readonly bound: Bound | undefined;

  constructor(layer: Layer | undefined, offset: number, owner: object | undefined, bound: Bound | undefined) {
    this.layer = layer ?? (this as unknown as Layer);
    this.offset = offset;
    this.owner = owner;
    this.bound = bound;
  }

  get packet(): Packet {
    return this.layer.handle;
  }

  get remaining(): number {
    let end = this.layer.end - this.layer.begin;
    for (let { bound } = this; bound !== undefined; bound = bound.outer) end = Math.min(end, bound.end());
    return Math.max(0, end - this.offset);
  }

  check(count: number): boolean {
    return count <= this.remaining;
  }

  validate(count: number): void {
    if (this.check(count)) return;
    const { name } = this.layer.live().type;
    throw new TruncatedPacketError(
      `${name} is truncated: ${count} bytes are needed at offset ${this.offset}, but only ${this.remaining} are there`,
    );
  }

  at(offset: number): Cursor {
    return new Place(this.layer, this.offset + checkInteger('offset', offset, 0), this.owner, this.bound);
  }

  bytes(count: number): Uint8Array {
    this.validate(checkInteger('count', count, 0));
    const { begin, end, store } = this.layer;
    const start = Math.min(begin + this.offset, end);
    return store.view(start, start + count);
  }

  read<Value>(parser: Parser<Value, never>, offset = 0): Value {
    return parser.get(this.at(offset));
  }

  write<Input>(parser: Parser<unknown, Input>, value: NoInfer<Input>, offset = 0): void {
    parser.set(this.at(offset), value);
  }

  replace(count: number, content: Uint8Array | number): void {
    this.validate(checkInteger('count', count, 0));
    const added =
      typeof content === 'number'
        ? checkInteger('content', content, 0)
        : checkBytes('content', content).length;
    if (added !== count) this.layer.pinTrailers();
    const changed: Bound[] = [];
    try {
      for (let { bound } = this; bound !== undefined && added !== count; bound = bound.outer) {
        bound.grow(added - count);
        changed.push(bound);
      }
      this.layer.splice(this.offset, count, content);
    } catch (error) {
      for (const bound of changed.reverse()) bound.grow(count - added);
      throw error;
    }
  }

  within(bound: Omit<Bound, 'outer'>): Cursor {
    return new Place(this.layer, this.offset, this.owner, { ...bound, outer: this.bound });
  }
}
