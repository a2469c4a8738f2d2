import { AddressValue } from './address-value.js';
import { locate, readUint32, toHex, writeUint32 } from './bytes.js';
import { parseEUI } from './eui-text.js';
import { comparable, requireText } from './input.js';
import { MACAddress } from './mac-address.js';

const KIND = 'an EUI-64';

/** A 64-bit IEEE identifier. */
export class EUI64 extends AddressValue {
  // Deep equality ignores #private fields, so the value is kept in ordinary ones.
  private readonly high32: number;
  private readonly low32: number;
  #text: string | undefined;

  private constructor(high32: number, low32: number) {
    super();
    this.high32 = high32;
    this.low32 = low32;
    Object.freeze(this);
  }

  /** Reads 8 bytes in any notation of a MAC address. Anything else is an `AddressError`. */
  static parse(text: string): EUI64 {
    return EUI64.fromBytes(parseEUI(requireText(text, KIND).trim(), 8, KIND, text));
  }

  /** Parses text, extends a `MACAddress` as `fromMAC` does, and returns an `EUI64` unchanged. */
  static from(value: EUI64 | MACAddress | string): EUI64 {
    if (value instanceof EUI64) return value;
    return value instanceof MACAddress ? EUI64.fromMAC(value) : EUI64.parse(value);
  }

  /** Reads exactly 8 bytes, or the 8 at `offset`. */
  static fromBytes(bytes: Uint8Array, offset?: number): EUI64 {
    const at = locate(bytes, offset, 8, KIND);
    return new EUI64(readUint32(bytes, at), readUint32(bytes, at + 4));
  }

  /** Puts `ff:fe` in the middle of a MAC address. Unlike IPv6's modified EUI-64, it flips no bit. */
  static fromMAC(address: MACAddress | string): EUI64 {
    const mac = MACAddress.from(address).toBytes();
    return EUI64.fromBytes(Uint8Array.of(...mac.subarray(0, 3), 0xff, 0xfe, ...mac.subarray(3)));
  }

  /** Whether `other` is this identifier, or text for it. */
  equals(other: unknown): boolean {
    const that = comparable(other, EUI64.parse);
    return that instanceof EUI64 && that.low32 === this.low32 && that.high32 === this.high32;
  }

  /** The 8 bytes, in a new array. */
  override toBytes(): Uint8Array {
    const bytes = new Uint8Array(8);
    writeUint32(bytes, 0, this.high32);
    writeUint32(bytes, 4, this.low32);
    return bytes;
  }

  /** Lower-case pairs of digits, with colons. */
  override toString(): string {
    this.#text ??= toHex(this.toBytes(), ':');
    return this.#text;
  }
}
