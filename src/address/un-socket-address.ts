import { AddressError } from './address-error.js';
import { bytesError, requireBytes } from './bytes.js';
import { comparable, requireText } from './input.js';
import { AF_UNIX, checkSockaddr, createSockaddr } from './sockaddr.js';
import { SocketAddress } from './socket-address.js';

const PATH_OFFSET = 2;
const PATH_SIZE = 108;

/** Wraps a name that came from the kernel, so that the constructor skips its checks on text. */
class KernelName {
  constructor(readonly sunPath: string) {}
}

/** The address of a Unix socket: a path, an abstract name (`@name`, on Linux), or none. */
export class UNSocketAddress extends SocketAddress {
  /** The address of a socket that was never bound. Its path is empty. */
  static readonly UNNAMED: UNSocketAddress = new UNSocketAddress('');

  /** Identifies the kind of address. Test it to narrow a union of socket addresses. */
  override readonly family = 'unix';
  /**
   * The path, or `@name`. In a name from the kernel, bytes that are not UTF-8 show as U+FFFD, and a file
   * called `@name` shows as `./@name`. Because this text can lose bytes, reply to the address object itself.
   * `toBytes()` and `equals` use the exact bytes.
   */
  readonly path: string;
  // The exact bytes as latin1 text, with no terminator. It is a string because a Uint8Array cannot be frozen.
  private readonly sunPath: string;

  /** Takes a path as it is, spaces included. A leading `@`, or NUL as in Node, makes it abstract. */
  constructor(path: string);
  /** @internal */
  constructor(name: KernelName);
  constructor(path: string | KernelName) {
    super();
    this.sunPath =
      path instanceof KernelName ? path.sunPath : encode(requireText(path, 'a Unix socket address'));
    this.path = decode(this.sunPath);
    Object.freeze(this);
  }

  /**
   * Reads a path or `@name`. Text that is empty, is longer than 107 bytes of UTF-8, or has a NUL after its
   * first character is an `AddressError`.
   */
  static parse(text: string): UNSocketAddress {
    if (text === '') throw new AddressError(text, 'the path is empty');
    return new UNSocketAddress(text);
  }

  /** Parses text, and returns an address unchanged. */
  static from(value: UNSocketAddress | string): UNSocketAddress {
    return value instanceof UNSocketAddress ? value : UNSocketAddress.parse(value);
  }

  /** Reads a Linux `struct sockaddr_un`, cut to the length that the kernel gave. */
  static fromBytes(bytes: Uint8Array): UNSocketAddress {
    requireBytes(bytes);
    // recvfrom reports an unbound sender with a length of 0.
    if (bytes.length === 0) return UNSocketAddress.UNNAMED;
    // The kernel counts a terminator even after a path that fills the struct.
    checkSockaddr(bytes, 'sockaddr_un', AF_UNIX, PATH_OFFSET, PATH_OFFSET + PATH_SIZE + 1);
    const field = Buffer.from(bytes.subarray(PATH_OFFSET)).toString('latin1');
    const end = field.indexOf('\0');
    const sunPath = end > 0 ? field.slice(0, end) : field;
    if (sunPath.length > PATH_SIZE)
      throw bytesError(bytes, `a sockaddr_un holds at most ${PATH_SIZE} bytes of name`);
    return new UNSocketAddress(new KernelName(sunPath));
  }

  /** Whether the name is in Linux's abstract namespace, and so has no file. */
  get isAbstract(): boolean {
    return this.sunPath.startsWith('\0');
  }

  /** Whether there is no name at all. */
  get isUnnamed(): boolean {
    return this.sunPath === '';
  }

  /** Whether `other` is this name byte for byte, or text for it. Paths are not normalised. */
  override equals(other: unknown): boolean {
    const that = comparable(other, (text) => new UNSocketAddress(text));
    return that instanceof UNSocketAddress && that.sunPath === this.sunPath;
  }

  /** A new Linux `struct sockaddr_un`, with no padding. Only a path ends in a NUL, if there is room. */
  override toBytes(): Uint8Array {
    const { length } = this.sunPath;
    const terminator = this.isUnnamed || this.isAbstract || length === PATH_SIZE ? 0 : 1;
    const bytes = createSockaddr(AF_UNIX, PATH_OFFSET + length + terminator);
    for (let i = 0; i < length; i++) bytes[PATH_OFFSET + i] = this.sunPath.charCodeAt(i);
    return bytes;
  }

  /** The same as `path`. */
  override toString(): string {
    return this.path;
  }
}

function encode(path: string): string {
  const isAbstract = path.startsWith('@') || path.startsWith('\0');
  const name = isAbstract ? path.slice(1) : path;
  const what = isAbstract ? 'an abstract name' : 'a Unix socket path';
  if (name.includes('\0')) throw new AddressError(path, `${what} cannot hold a NUL`);
  if (/\p{Cs}/u.test(name)) throw new AddressError(path, `${what} cannot hold half a surrogate pair`);
  const bytes = Buffer.from(name);
  if (bytes.length >= PATH_SIZE) {
    throw new AddressError(path, `${what} has at most ${PATH_SIZE - 1} bytes, not ${bytes.length}`);
  }
  return (isAbstract ? '\0' : '') + bytes.toString('latin1');
}

function decode(sunPath: string): string {
  const text = Buffer.from(sunPath, 'latin1').toString();
  if (text.startsWith('\0')) return `@${text.slice(1)}`;
  return text.startsWith('@') ? `./${text}` : text;
}
