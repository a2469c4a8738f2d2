import { inspect } from 'node:util';
import { markAsOurs } from '../common/copies.js';
import { quote } from '../common/text.js';

/** What every address has in common: its text stands for it in JSON and in `util.inspect`. */
export abstract class AddressValue {
  /** The canonical text. */
  abstract toString(): string;

  /** The binary form, in a new array. */
  abstract toBytes(): Uint8Array;

  /** The same as `toString()`. */
  toJSON(): string {
    return this.toString();
  }

  /** Shows the class and the text, as in `INet4Address("127.0.0.1")`. */
  [inspect.custom](): string {
    return `${this.constructor.name}(${quote(this.toString())})`;
  }
}

markAsOurs(AddressValue);
