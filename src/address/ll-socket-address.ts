import { AddressError } from './address-error.js';
import { bytesError, readUint16, toHex, writeUint16 } from './bytes.js';
import { parseEUI } from './eui-text.js';
import { comparable, describe, requireInteger, requireText } from './input.js';
import { interfaceIndex, toInterfaceId } from './interface-id.js';
import { MACAddress } from './mac-address.js';
import {
  AF_PACKET,
  checkSockaddr,
  createSockaddr,
  readHostUint16,
  readHostUint32,
  writeHostUint16,
  writeHostUint32,
} from './sockaddr.js';
import { SocketAddress } from './socket-address.js';

const ADDRESS_OFFSET = 12;
const SIZE = 20;
// Linux's MAX_ADDR_LEN. An address of over 8 bytes runs past the end of the struct.
const MAX_ADDRESS_SIZE = 32;
const NO_INTERFACE = '*';

// In the order of Linux's PACKET_* numbers.
const PACKET_TYPES = [
  'host',
  'broadcast',
  'multicast',
  'otherhost',
  'outgoing',
  'loopback',
  'user',
  'kernel',
] as const;

/** Whom a received frame was meant for. */
export type LLPacketType = (typeof PACKET_TYPES)[number];

/** The parts of an `LLSocketAddress`. */
export interface LLSocketAddressOptions {
  /** An interface name or index. Index 0 means none. */
  readonly interface?: string | number | undefined;
  /** A MAC address, or the bytes of a link address of any length up to 32. */
  readonly address?: MACAddress | Uint8Array | string | undefined;
  /** The protocol, such as `0x0800` for IPv4. 0 by default. */
  readonly etherType?: number | undefined;
  /** `'host'` by default. */
  readonly packetType?: LLPacketType | undefined;
  /** One of Linux's `ARPHRD_*` numbers. 0 by default. */
  readonly hardwareType?: number | undefined;
}

/** The address of a packet socket: an interface, a link address and a protocol, each optional. */
export class LLSocketAddress extends SocketAddress {
  /** Identifies the kind of address. Test it to narrow a union of socket addresses. */
  override readonly family = 'link';
  /** An interface name or index, if there is one. */
  readonly interface: string | number | undefined;
  /**
   * The link address, if it is 6 bytes long. One of another length leaves this `undefined`, but is kept in
   * `toBytes()` and in the text, as in `0x0a000001%3`.
   */
  readonly address: MACAddress | undefined;
  /** The protocol, such as `0x0800` for IPv4, or 0 for none. */
  readonly etherType: number;
  /** Whom a received frame was meant for. Not part of the text, nor of `equals`. */
  readonly packetType: LLPacketType;
  /** One of Linux's `ARPHRD_*` numbers: 1 is Ethernet. Not part of the text, nor of `equals`. */
  readonly hardwareType: number;
  // A link address that is not 6 bytes long. It is kept as hex text because a Uint8Array cannot be frozen.
  private readonly otherAddress: string;
  #text: string | undefined;

  /** Joins the parts that are given. */
  constructor(options: LLSocketAddressOptions = {}) {
    super();
    if (typeof options !== 'object' || options === null) {
      throw new AddressError(
        describe(options),
        'expected an object of parts; LLSocketAddress.parse reads text',
      );
    }
    const { address, etherType = 0, packetType = 'host', hardwareType = 0 } = options;
    this.interface = toInterfaceId(options.interface);
    if (address instanceof Uint8Array) {
      if (address.length > MAX_ADDRESS_SIZE) {
        throw bytesError(address, `a link address has at most ${MAX_ADDRESS_SIZE} bytes`);
      }
      this.address = address.length === 6 ? MACAddress.fromBytes(address) : undefined;
      this.otherAddress = address.length === 6 ? '' : toHex(address);
    } else {
      this.address = address === undefined ? undefined : MACAddress.from(address);
      this.otherAddress = '';
    }
    this.etherType = requireInteger(etherType, 0xffff, 'the EtherType');
    if (!PACKET_TYPES.includes(packetType)) {
      throw new AddressError(
        describe(packetType),
        `the packet type must be one of ${PACKET_TYPES.join(', ')}`,
      );
    }
    this.packetType = packetType;
    this.hardwareType = requireInteger(hardwareType, 0xffff, 'the hardware type');
    Object.freeze(this);
  }

  /**
   * Reads an interface (`eth0`), a link address (`02:00:00:00:00:01`), both (`02:00:00:00:00:01%eth0`) or
   * neither (`*`). An EtherType such as `/0x0800` may follow. Anything else is an `AddressError`.
   */
  static parse(text: string): LLSocketAddress {
    const [place, suffix] = cut(requireText(text, 'a link socket address').trim(), '/');
    const etherType = suffix === undefined ? 0 : parseEtherType(suffix, text);
    if (place === NO_INTERFACE) return new LLSocketAddress({ etherType });
    const [first, second] = cut(place, '%');
    if (second === undefined && !looksLikeAddress(first)) {
      return new LLSocketAddress({ interface: toInterfaceId(first, text), etherType });
    }
    const address = first === '' ? undefined : parseLinkAddress(first, text);
    return new LLSocketAddress({ interface: toInterfaceId(second, text), address, etherType });
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: LLSocketAddress | string): LLSocketAddress {
    return value instanceof LLSocketAddress ? value : LLSocketAddress.parse(value);
  }

  /** Reads a Linux `struct sockaddr_ll`, which may end right after its link address. */
  static fromBytes(bytes: Uint8Array): LLSocketAddress {
    checkSockaddr(bytes, 'sockaddr_ll', AF_PACKET, ADDRESS_OFFSET, ADDRESS_OFFSET + MAX_ADDRESS_SIZE);
    const packetType = PACKET_TYPES[bytes[10] ?? 0];
    if (packetType === undefined) throw bytesError(bytes, `packet type ${bytes[10]} is unknown`);
    const size = bytes[11] ?? 0;
    const end = ADDRESS_OFFSET + size;
    if (end > bytes.length) throw bytesError(bytes, `its link address of ${size} bytes is cut short`);
    return new LLSocketAddress({
      interface: readHostUint32(bytes, 4),
      address: size === 6 ? MACAddress.fromBytes(bytes, ADDRESS_OFFSET) : bytes.subarray(ADDRESS_OFFSET, end),
      etherType: readUint16(bytes, 2),
      packetType,
      hardwareType: readHostUint16(bytes, 8),
    });
  }

  /** A copy on another interface, or on none. */
  withInterface(nameOrIndex: string | number | undefined): LLSocketAddress {
    const { etherType, packetType, hardwareType } = this;
    const address = this.address ?? this.#addressBytes();
    return new LLSocketAddress({ interface: nameOrIndex, address, etherType, packetType, hardwareType });
  }

  /** Whether `other` has this interface, link address and EtherType. A name never equals an index. */
  override equals(other: unknown): boolean {
    const that = comparable(other, LLSocketAddress.parse);
    return (
      that instanceof LLSocketAddress &&
      that.interface === this.interface &&
      that.etherType === this.etherType &&
      that.otherAddress === this.otherAddress &&
      (this.address?.equals(that.address) ?? that.address === undefined)
    );
  }

  /** A new Linux `struct sockaddr_ll`, of 20 bytes or more. An interface name is an `AddressError`. */
  override toBytes(): Uint8Array {
    const address = this.#addressBytes();
    const bytes = createSockaddr(AF_PACKET, Math.max(SIZE, ADDRESS_OFFSET + address.length));
    writeUint16(bytes, 2, this.etherType);
    writeHostUint32(bytes, 4, interfaceIndex(this.interface, this));
    writeHostUint16(bytes, 8, this.hardwareType);
    bytes[10] = PACKET_TYPES.indexOf(this.packetType);
    bytes[11] = address.length;
    bytes.set(address, ADDRESS_OFFSET);
    return bytes;
  }

  /**
   * The text that `parse` reads. A link address that is not 6 bytes long is written as `0x` and its digits.
   */
  override toString(): string {
    this.#text ??=
      this.#place() + (this.etherType === 0 ? '' : `/0x${this.etherType.toString(16).padStart(4, '0')}`);
    return this.#text;
  }

  #place(): string {
    const address = this.address?.toString() ?? (this.otherAddress && `0x${this.otherAddress}`);
    if (this.interface === undefined) return address || NO_INTERFACE;
    const name = String(this.interface);
    // An interface name that `parse` would mistake for an address or for "*" needs the "%" before it.
    return address !== '' || name === NO_INTERFACE || looksLikeAddress(name) ? `${address}%${name}` : name;
  }

  #addressBytes(): Uint8Array {
    return this.address?.toBytes() ?? Buffer.from(this.otherAddress, 'hex');
  }
}

function cut(text: string, separator: string): [before: string, after: string | undefined] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, undefined] : [text.slice(0, at), text.slice(at + 1)];
}

// This matches more than the valid forms, so that a mistyped MAC address is not taken for an interface name.
function looksLikeAddress(text: string): boolean {
  return /:|^0x|^[0-9a-f]{2,4}(?:[-.][0-9a-f]{1,4}){2,8}$/i.test(text);
}

function parseLinkAddress(text: string, input: string): Uint8Array {
  if (!/^0x/i.test(text)) return parseEUI(text, 6, 'a MAC address', input);
  const bytes = Buffer.from(text.slice(2), 'hex');
  if (bytes.length === 0 || bytes.length > MAX_ADDRESS_SIZE || toHex(bytes) !== text.slice(2).toLowerCase()) {
    throw new AddressError(
      input,
      `a link address after "0x" is 1 to ${MAX_ADDRESS_SIZE} pairs of hexadecimal digits`,
    );
  }
  return bytes;
}

function parseEtherType(text: string, input: string): number {
  // Without the prefix, "0800" and "8100" could be decimal as well.
  if (/^0x[0-9a-f]{1,4}$/i.test(text)) return Number(text);
  throw new AddressError(input, 'the EtherType is "0x" and 1 to 4 hexadecimal digits');
}
