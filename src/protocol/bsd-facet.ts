import { checkInteger, checkString, MAX_INT32, toBytes } from '../common/arguments.js';
import { interfaceIndex } from '../engine/binding/interface-request.js';
import { SOCKET_FILTER } from '../engine/options/filter.js';
import { decodeInt, encodeInts, numberedOption } from '../engine/options/option.js';
import {
  SO_BINDTODEVICE,
  SO_BUSY_POLL,
  SO_COOKIE,
  SO_INCOMING_CPU,
  SO_LINGER,
  SO_MARK,
  SO_PRIORITY,
  SO_REUSEADDR,
  SO_REUSEPORT,
} from '../engine/options/socket.js';
import { ClientHandle } from '../handle/client-handle.js';
import { descriptorFor } from '../handle/facet.js';
import { SocketFacet } from '../handle/index.js';
import type { Bytes, ReadOptions } from '../handle/members.js';
import { PolicyError } from '../policy/index.js';
import { addedLater } from './later-members.js';
import { type BPFProgram, encodeFilter } from './link/bpf.js';

const MAX_OPTION_BYTES = 4096;

/** The options that every kernel socket has. */
export class BSDSocketProtocol extends SocketFacet {
  /** `SO_REUSEADDR`. It must precede the bind, so it is set in `open`. */
  get reuseAddress(): boolean {
    return this.readOption(SO_REUSEADDR);
  }

  /** `SO_REUSEPORT`. It must precede the bind, so it is set in `open`. */
  get reusePort(): boolean {
    return this.readOption(SO_REUSEPORT);
  }

  /** The file descriptor, to pass on. It stays the socket's: do not close, read or write it. */
  get fd(): number | undefined {
    return descriptorFor(this);
  }

  /** A copy of what `read` would give, cut to `limit`. It stays for the next read. */
  async peek(options?: ReadOptions): Promise<Bytes | null> {
    const { handle } = this;
    if (!(handle instanceof ClientHandle)) throw new PolicyError('A server handle cannot be read');
    return ClientHandle.peek(handle, options);
  }

  /** `SO_LINGER`: how long `close()` waits until the peer has acknowledged all. 0 resets; `undefined` is off. */
  get lingerSeconds(): number | undefined {
    return this.readOption(SO_LINGER);
  }

  set lingerSeconds(seconds: number | undefined) {
    this.writeOption(
      SO_LINGER,
      seconds === undefined ? undefined : checkInteger('lingerSeconds', seconds, 0, 65_535),
    );
  }

  /** `SO_BINDTODEVICE`: the name of the only interface that the socket uses, or `undefined` for any. */
  get device(): string | undefined {
    return this.readOption(SO_BINDTODEVICE) || undefined;
  }

  set device(name: string | undefined) {
    if (name !== undefined) interfaceIndex(checkString('device', name));
    this.writeOption(SO_BINDTODEVICE, name ?? '');
  }

  /** `SO_PRIORITY`: the queueing priority of what is sent. Above 6 it needs `CAP_NET_ADMIN`. */
  get priority(): number {
    return this.readOption(SO_PRIORITY);
  }

  set priority(priority: number) {
    this.writeOption(SO_PRIORITY, checkInteger('priority', priority, 0, MAX_INT32));
  }

  /** `SO_MARK`: the mark that routing rules and filters see. Setting it needs `CAP_NET_ADMIN`. */
  get mark(): number {
    return this.readOption(SO_MARK) >>> 0;
  }

  set mark(mark: number) {
    this.writeOption(SO_MARK, checkInteger('mark', mark, 0, 2 ** 32 - 1));
  }

  /** `SO_INCOMING_CPU`: the CPU that handles this socket's input, or `undefined`. With `reusePort` it attracts that CPU's. */
  get incomingCpu(): number | undefined {
    const cpu = this.readOption(SO_INCOMING_CPU);
    return cpu < 0 ? undefined : cpu;
  }

  set incomingCpu(cpu: number | undefined) {
    this.writeOption(
      SO_INCOMING_CPU,
      cpu === undefined ? -1 : checkInteger('incomingCpu', cpu, 0, MAX_INT32),
    );
  }

  /** `SO_BUSY_POLL`: how long a read may poll the device for input. 0 is off. */
  get busyPollUs(): number {
    return this.readOption(SO_BUSY_POLL);
  }

  set busyPollUs(microseconds: number) {
    this.writeOption(SO_BUSY_POLL, checkInteger('busyPollUs', microseconds, 0, MAX_INT32));
  }

  /** `SO_COOKIE`: the number by which `ss` and eBPF programs know the socket, or `undefined` until there is one. */
  get socketCookie(): bigint | undefined {
    const cookie = this.readOption(SO_COOKIE);
    // Until then a stand-in answers, and it is another each time.
    return cookie === this.readOption(SO_COOKIE) ? cookie : undefined;
  }

  /** `SO_ATTACH_FILTER`: from now on, receive only what the program accepts. What is queued stays. */
  attachFilter(filter: BPFProgram): void {
    this.writeOption(SOCKET_FILTER, encodeFilter(filter));
  }

  /** `SO_DETACH_FILTER`. */
  detachFilter(): void {
    this.writeOption(SOCKET_FILTER, undefined);
  }

  /** `getsockopt` for any option that is an `int`. */
  getOption(level: number, name: number): number;
  /** `getsockopt` for any option, as at most `size` bytes (4,096 at most). */
  getOption(level: number, name: number, size: number): Buffer;
  getOption(level: number, name: number, size?: number): number | Buffer {
    const option = numberedOption(level, name);
    if (size === undefined) return decodeInt(this.readOption(option));
    return Buffer.from(this.readOption({ ...option, size: checkInteger('size', size, 1, MAX_OPTION_BYTES) }));
  }

  /** `setsockopt` for any option, with an `int` or with the bytes of its value. */
  setOption(level: number, name: number, value: number | Uint8Array): void {
    const isInt = typeof value === 'number';
    const bytes = isInt
      ? encodeInts(checkInteger('value', value, -(2 ** 31), 2 ** 32 - 1))
      : toBytes('value', value);
    checkInteger('value.length', bytes.length, 0, MAX_OPTION_BYTES);
    this.writeOption(numberedOption(level, name), new Uint8Array(bytes));
  }
}

addedLater(
  BSDSocketProtocol,
  'peek',
  'incomingCpu',
  'busyPollUs',
  'socketCookie',
  'attachFilter',
  'detachFilter',
);
