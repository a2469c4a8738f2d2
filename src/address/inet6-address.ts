import { AddressValue } from './address-value.js';
import { locate, readUint32, writeUint32 } from './bytes.js';
import { EUI64 } from './eui64.js';
import { INet4Address } from './inet4-address.js';
import { formatINet4 } from './inet4-text.js';
import {
  type INet6MulticastKind,
  type INet6ScopeKind,
  MULTICAST_SCOPES,
  multicastKindOf,
} from './inet6-kinds.js';
import { formatINet6, parseINet6 } from './inet6-text.js';
import { comparable, requireText } from './input.js';
import type { MACAddress } from './mac-address.js';

/** The universal/local bit, in the first 32 bits of an EUI-64. IPv6 inverts it (RFC 4291). */
const UNIVERSAL_BIT = 0x02000000;

/**
 * An IPv6 address, without an interface scope. Predicates such as `isLoopback` do not look inside an
 * IPv4-mapped address: call `toIPv4()` first.
 */
export class INet6Address extends AddressValue {
  /** `::`, which binds to every interface. */
  static readonly ANY: INet6Address = new INet6Address(0, 0, 0, 0);
  /** `::1`. */
  static readonly LOOPBACK: INet6Address = new INet6Address(0, 0, 0, 1);

  // Deep equality ignores #private fields, so the value is kept in ordinary ones.
  private readonly word0: number;
  private readonly word1: number;
  private readonly word2: number;
  private readonly word3: number;
  #text: string | undefined;

  private constructor(word0: number, word1: number, word2: number, word3: number) {
    super();
    this.word0 = word0;
    this.word1 = word1;
    this.word2 = word2;
    this.word3 = word3;
    Object.freeze(this);
  }

  /** Reads any RFC 4291 form, without brackets or a scope. Anything else is an `AddressError`. */
  static parse(text: string): INet6Address {
    return INet6Address.fromBytes(parseINet6(requireText(text, 'an IPv6 address').trim(), text));
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: INet6Address | string): INet6Address {
    return value instanceof INet6Address ? value : INet6Address.parse(value);
  }

  /** Reads exactly 16 bytes in network order, or the 16 at `offset`. */
  static fromBytes(bytes: Uint8Array, offset?: number): INet6Address {
    const at = locate(bytes, offset, 16, 'an IPv6 address');
    return new INet6Address(
      readUint32(bytes, at),
      readUint32(bytes, at + 4),
      readUint32(bytes, at + 8),
      readUint32(bytes, at + 12),
    );
  }

  /** The IPv4-mapped address, `::ffff:a.b.c.d`. */
  static fromIPv4(address: INet4Address | string): INet6Address {
    return new INet6Address(0, 0, 0xffff, INet4Address.from(address).toNumber());
  }

  /**
   * Makes an address from the first 64 bits of `prefix`, which is `fe80::` by default, followed by the
   * identifier with its universal bit flipped.
   */
  static fromEUI64(identifier: EUI64 | string, prefix: INet6Address | string = 'fe80::'): INet6Address {
    const bytes = EUI64.from(identifier).toBytes();
    const { word0, word1 } = INet6Address.from(prefix);
    return new INet6Address(word0, word1, (readUint32(bytes, 0) ^ UNIVERSAL_BIT) >>> 0, readUint32(bytes, 4));
  }

  /** The address that an interface with this MAC address gives itself: `fromEUI64` of `EUI64.fromMAC`. */
  static fromMAC(address: MACAddress | string, prefix?: INet6Address | string): INet6Address {
    return INet6Address.fromEUI64(EUI64.fromMAC(address), prefix);
  }

  /** The last 64 bits. To put them behind another prefix, pass them to that network's `host`. */
  get interfaceIdentifier(): bigint {
    return (BigInt(this.word2) << 32n) | BigInt(this.word3);
  }

  /**
   * How far the address reaches.
   *
   * For unicast it is `'link'` for `fe80::/10` and `::1`, `'site'` for `fec0::/10`, and otherwise `'global'`.
   * A multicast group can have any scope. It is `undefined` for `::`, and for a group whose scope is reserved
   * or unassigned.
   */
  get scopeKind(): INet6ScopeKind | undefined {
    if (this.isMulticast) return MULTICAST_SCOPES[(this.word0 >>> 16) & 0xf];
    if (this.isUnspecified) return undefined;
    if (this.isLinkLocal || this.isLoopback) return 'link';
    return this.word0 >>> 22 === 0xfec0 >>> 6 ? 'site' : 'global';
  }

  /** How a multicast group's address was assigned, or `undefined` if this address is not multicast. */
  get multicastKind(): INet6MulticastKind | undefined {
    return this.isMulticast ? multicastKindOf(this.word0, this.word1, this.word2, this.word3) : undefined;
  }

  /** Whether this is `::`. */
  get isUnspecified(): boolean {
    return this.equals(INet6Address.ANY);
  }

  /** Whether this is `::1`. */
  get isLoopback(): boolean {
    return this.equals(INet6Address.LOOPBACK);
  }

  /** Whether this is in `ff00::/8`. */
  get isMulticast(): boolean {
    return this.word0 >>> 24 === 0xff;
  }

  /** Whether this is in `fe80::/10`. */
  get isLinkLocal(): boolean {
    return this.word0 >>> 22 === 0xfe80 >>> 6;
  }

  /** Whether this is a unique local address, in `fc00::/7` (RFC 4193). */
  get isPrivate(): boolean {
    return this.word0 >>> 25 === 0xfc >>> 1;
  }

  /** Whether this is in `::ffff:0:0/96`. */
  get isIPv4Mapped(): boolean {
    return this.word0 === 0 && this.word1 === 0 && this.word2 === 0xffff;
  }

  /** Whether `other` is this address, or text for it. */
  equals(other: unknown): boolean {
    const that = comparable(other, INet6Address.parse);
    return (
      that instanceof INet6Address &&
      that.word3 === this.word3 &&
      that.word2 === this.word2 &&
      that.word1 === this.word1 &&
      that.word0 === this.word0
    );
  }

  /** The IPv4 address inside a mapped address, or `undefined` for any other. */
  toIPv4(): INet4Address | undefined {
    return this.isIPv4Mapped ? INet4Address.fromNumber(this.word3) : undefined;
  }

  /** The 16 bytes, in network order, in a new array. */
  override toBytes(): Uint8Array {
    const bytes = new Uint8Array(16);
    writeUint32(bytes, 0, this.word0);
    writeUint32(bytes, 4, this.word1);
    writeUint32(bytes, 8, this.word2);
    writeUint32(bytes, 12, this.word3);
    return bytes;
  }

  /** RFC 5952 text. A mapped address ends in dotted decimal. */
  override toString(): string {
    this.#text ??= this.isIPv4Mapped ? `::ffff:${formatINet4(this.word3)}` : formatINet6(this.toBytes());
    return this.#text;
  }
}
