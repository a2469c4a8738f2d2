import { AddressValue } from './address-value.js';
import { locate, readUint32, writeUint32 } from './bytes.js';
import { formatINet4, parseINet4 } from './inet4-text.js';
import { comparable, requireInteger, requireText } from './input.js';

/** An IPv4 address. */
export class INet4Address extends AddressValue {
  /** `0.0.0.0`, which binds to every interface. */
  static readonly ANY: INet4Address = new INet4Address(0);
  /** `127.0.0.1`. */
  static readonly LOOPBACK: INet4Address = new INet4Address(0x7f000001);
  /** `255.255.255.255`. */
  static readonly BROADCAST: INet4Address = new INet4Address(0xffffffff);

  // Deep equality ignores #private fields, so the value is kept in ordinary ones.
  private readonly uint32: number;
  #text: string | undefined;

  private constructor(uint32: number) {
    super();
    this.uint32 = uint32;
    Object.freeze(this);
  }

  /** Reads four decimal numbers. The octal, hexadecimal and short forms are an `AddressError`. */
  static parse(text: string): INet4Address {
    return new INet4Address(parseINet4(requireText(text, 'an IPv4 address').trim(), text));
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: INet4Address | string): INet4Address {
    return value instanceof INet4Address ? value : INet4Address.parse(value);
  }

  /** Reads exactly 4 bytes in network order, or the 4 at `offset`. */
  static fromBytes(bytes: Uint8Array, offset?: number): INet4Address {
    return new INet4Address(readUint32(bytes, locate(bytes, offset, 4, 'an IPv4 address')));
  }

  /** Reads an unsigned 32-bit number: `0x7f000001` is `127.0.0.1`. */
  static fromNumber(value: number): INet4Address {
    return new INet4Address(requireInteger(value, 0xffffffff, 'an IPv4 address'));
  }

  /** Whether this is `0.0.0.0`. */
  get isUnspecified(): boolean {
    return this.uint32 === 0;
  }

  /** Whether this is in `127.0.0.0/8`. */
  get isLoopback(): boolean {
    return this.uint32 >>> 24 === 127;
  }

  /** Whether this is in `224.0.0.0/4`. */
  get isMulticast(): boolean {
    return this.uint32 >>> 28 === 0xe;
  }

  /** Whether this is in `169.254.0.0/16`. */
  get isLinkLocal(): boolean {
    return this.uint32 >>> 16 === 0xa9fe;
  }

  /** Whether this is in `10.0.0.0/8`, `172.16.0.0/12` or `192.168.0.0/16` (RFC 1918). */
  get isPrivate(): boolean {
    return this.uint32 >>> 24 === 10 || this.uint32 >>> 20 === 0xac1 || this.uint32 >>> 16 === 0xc0a8;
  }

  /** Whether this is `255.255.255.255`. */
  get isBroadcast(): boolean {
    return this.uint32 === 0xffffffff;
  }

  /** Whether `other` is this address, or text for it. */
  equals(other: unknown): boolean {
    const that = comparable(other, INet4Address.parse);
    return that instanceof INet4Address && that.uint32 === this.uint32;
  }

  /** The address as an unsigned 32-bit number. */
  toNumber(): number {
    return this.uint32;
  }

  /** The 4 bytes, in network order, in a new array. */
  override toBytes(): Uint8Array {
    const bytes = new Uint8Array(4);
    writeUint32(bytes, 0, this.uint32);
    return bytes;
  }

  /** Dotted decimal. */
  override toString(): string {
    this.#text ??= formatINet4(this.uint32);
    return this.#text;
  }
}
