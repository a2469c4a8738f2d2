import { AddressValue } from './address-value.js';
import { locate, readUint16, readUint32, toHex, writeUint16, writeUint32 } from './bytes.js';
import { parseEUI } from './eui-text.js';
import { comparable, requireText } from './input.js';

const KIND = 'a MAC address';

/** A 48-bit Ethernet address. */
export class MACAddress extends AddressValue {
  /** `ff:ff:ff:ff:ff:ff`. */
  static readonly BROADCAST: MACAddress = new MACAddress(0xffff, 0xffffffff);

  // Deep equality ignores #private fields, so the value is kept in ordinary ones.
  private readonly high16: number;
  private readonly low32: number;
  #text: string | undefined;

  private constructor(high16: number, low32: number) {
    super();
    this.high16 = high16;
    this.low32 = low32;
    Object.freeze(this);
  }

  /** Reads `02:00:5e:10:00:01`, `02-00-5E-10-00-01` or `0200.5e10.0001`. Anything else is an `AddressError`. */
  static parse(text: string): MACAddress {
    return MACAddress.fromBytes(parseEUI(requireText(text, KIND).trim(), 6, KIND, text));
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: MACAddress | string): MACAddress {
    return value instanceof MACAddress ? value : MACAddress.parse(value);
  }

  /** Reads exactly 6 bytes, or the 6 at `offset`. */
  static fromBytes(bytes: Uint8Array, offset?: number): MACAddress {
    const at = locate(bytes, offset, 6, KIND);
    return new MACAddress(readUint16(bytes, at), readUint32(bytes, at + 2));
  }

  /** Whether the group bit is set, as it also is for broadcast. */
  get isMulticast(): boolean {
    return (this.high16 & 0x0100) !== 0;
  }

  /** Whether this is `ff:ff:ff:ff:ff:ff`. */
  get isBroadcast(): boolean {
    return this.equals(MACAddress.BROADCAST);
  }

  /** Whether the address is locally administered, not assigned by a vendor. */
  get isLocal(): boolean {
    return (this.high16 & 0x0200) !== 0;
  }

  /** The first three bytes as a number. They name the vendor, unless the address `isLocal`. */
  get oui(): number {
    return (this.high16 << 8) | (this.low32 >>> 24);
  }

  /** Whether `other` is this address, or text for it. */
  equals(other: unknown): boolean {
    const that = comparable(other, MACAddress.parse);
    return that instanceof MACAddress && that.low32 === this.low32 && that.high16 === this.high16;
  }

  /** The 6 bytes, in a new array. */
  override toBytes(): Uint8Array {
    const bytes = new Uint8Array(6);
    writeUint16(bytes, 0, this.high16);
    writeUint32(bytes, 2, this.low32);
    return bytes;
  }

  /** Lower-case pairs of digits, with colons. */
  override toString(): string {
    this.#text ??= toHex(this.toBytes(), ':');
    return this.#text;
  }
}
