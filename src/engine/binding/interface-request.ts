// `struct ifreq`, and the calls that take one.

import { AF_UNIX } from '../../address/sockaddr.js';
import { quote } from '../../common/text.js';
import { failure } from '../socket-error.js';
import { check, errnoName, requireBinding } from './binding.js';
import { withSocket } from './sockets.js';

const NAME_BYTES = 16;

const SIOCGIFNAME = 0x8910;
const SIOCGIFINDEX = 0x8933;
export const SIOCGIFFLAGS = 0x8913;
export const IFF_UP = 1;

export function unknownInterface(nameOrIndex: string | number): Error {
  const which =
    typeof nameOrIndex === 'string' ? `named ${quote(nameOrIndex)}` : `with the index ${nameOrIndex}`;
  return failure('ENODEV', 'interface', {}, `there is no interface ${which}`);
}

export function isInterfaceName(name: string): boolean {
  // The kernel would cut a longer name short, and ignore what follows a NUL or a colon.
  return Buffer.byteLength(name) < NAME_BYTES && /^[^\0:/\s]+$/.test(name);
}

export class InterfaceRequest {
  readonly bytes = new Uint8Array(40);
  /** The union after the name, as each request reads it. */
  readonly int = new Int32Array(this.bytes.buffer, NAME_BYTES, 1);
  readonly short = new Uint16Array(this.bytes.buffer, NAME_BYTES, 1);
  readonly linkAddress = new Uint8Array(this.bytes.buffer, NAME_BYTES + 2, 6);
  readonly #subject: string | number;

  constructor(nameOrIndex: string | number) {
    this.#subject = nameOrIndex;
    if (typeof nameOrIndex === 'number') this.int[0] = nameOrIndex;
    else if (isInterfaceName(nameOrIndex)) this.bytes.set(Buffer.from(nameOrIndex));
    else throw unknownInterface(nameOrIndex);
  }

  get name(): string {
    return decodeName(this.bytes.subarray(0, NAME_BYTES));
  }

  run(request: number, purpose: string): this {
    const binding = requireBinding(`${purpose} an interface`);
    const result = withSocket({ domain: AF_UNIX, type: 'datagram' }, (fd) =>
      binding.ioctl(fd, request, this.bytes),
    );
    if (result < 0 && errnoName(result) === 'ENODEV') throw unknownInterface(this.#subject);
    check(result, `${purpose} ${quote(this.name)}`, undefined, 'CAP_NET_ADMIN');
    return this;
  }
}

export function interfaceIndex(nameOrIndex: string | number): number {
  if (typeof nameOrIndex === 'number') return nameOrIndex;
  return new InterfaceRequest(nameOrIndex).run(SIOCGIFINDEX, 'look up').int[0] as number;
}

export function interfaceExists(name: string): boolean {
  try {
    return interfaceIndex(name) > 0;
  } catch {
    return false;
  }
}

export function nameOfInterface(index: number): string {
  return new InterfaceRequest(index).run(SIOCGIFNAME, 'look up').name;
}

/**
 * Like `nameOfInterface`, but returns `undefined` instead of throwing, so that an address can use the index.
 */
export function currentNameOfInterface(index: number): string | undefined {
  try {
    return nameOfInterface(index);
  } catch {
    return undefined;
  }
}

/** How long a name is reused: its interface can be renamed. */
export const NAME_LIFETIME_MS = 500;
const recentNames = new Map<number, string | undefined>();
let recentSince = 0;

/** A cached `currentNameOfInterface`, so that received datagrams do not cost a system call each. */
export function recentNameOfInterface(index: number): string | undefined {
  if (performance.now() - recentSince > NAME_LIFETIME_MS) {
    recentNames.clear();
    recentSince = performance.now();
  }
  if (!recentNames.has(index)) recentNames.set(index, currentNameOfInterface(index));
  return recentNames.get(index);
}

const recentIndexes = new Map<string, number>();
let indexesSince = 0;

/** A cached `interfaceIndex`, for datagrams that are sent. */
export function recentIndexOfInterface(name: string): number {
  if (performance.now() - indexesSince > NAME_LIFETIME_MS) {
    recentIndexes.clear();
    indexesSince = performance.now();
  }
  if (!recentIndexes.has(name)) recentIndexes.set(name, interfaceIndex(name));
  return recentIndexes.get(name) as number;
}

export function decodeName(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return Buffer.from(end < 0 ? bytes : bytes.subarray(0, end)).toString();
}
