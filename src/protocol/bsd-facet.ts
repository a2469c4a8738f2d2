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

/**
 * The options and calls that every kernel socket has. They need the Linux binding unless they say otherwise.
 */
export class BSDSocketProtocol extends SocketFacet {
  /**
   * `SO_REUSEADDR`. It is read-only here: it must precede the bind, so you set it in `open`. On UDP and on
   * TCP servers, reading it does not need the binding.
   */
  get reuseAddress(): boolean {
    return this.readOption(SO_REUSEADDR);
  }

  /**
   * `SO_REUSEPORT`. It is read-only here: it must precede the bind, so you set it in `open`. On UDP and on
   * TCP servers, reading it does not need the binding.
   */
  get reusePort(): boolean {
    return this.readOption(SO_REUSEPORT);
  }

  /**
   * The file descriptor, or `undefined` until the socket has one. You may pass it on, but it still belongs to
   * the socket: do not close, read or write it. This does not need the binding.
   *
   * On native UDP, getting it turns off receive offload (GRO), because another reader would mistake a run of
   * joined datagrams for a single one.
   */
  get fd(): number | undefined {
    return descriptorFor(this);
  }

  /**
   * Like `MSG_PEEK`: waits as `read` does, and returns a copy of the input, cut to `limit`. The input stays
   * there for the next read. This does not need the binding.
   */
  async peek(options?: ReadOptions): Promise<Bytes | null> {
    const { handle } = this;
    if (!(handle instanceof ClientHandle)) throw new PolicyError('A server handle cannot be read');
    return ClientHandle.peek(handle, options);
  }

  /**
   * `SO_LINGER`: how long `close()` waits for the peer to acknowledge everything, from 0 to 65,535. The wait
   * does not block the thread. With 0, closing resets the connection. `undefined` turns lingering off.
   */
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

  /** `SO_MARK`: the 32-bit mark that routing rules and filters see. Setting it needs `CAP_NET_ADMIN`. */
  get mark(): number {
    return this.readOption(SO_MARK) >>> 0;
  }

  set mark(mark: number) {
    this.writeOption(SO_MARK, checkInteger('mark', mark, 0, 2 ** 32 - 1));
  }

  /**
   * `SO_INCOMING_CPU`: the CPU that handles this socket's input, or `undefined` if there is none. Among
   * sockets that share a port through `reusePort`, setting it steers that CPU's traffic to this socket.
   */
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

  /** `SO_BUSY_POLL`: for how many microseconds a read may poll the device for input. 0 turns it off. */
  get busyPollUs(): number {
    return this.readOption(SO_BUSY_POLL);
  }

  set busyPollUs(microseconds: number) {
    this.writeOption(SO_BUSY_POLL, checkInteger('busyPollUs', microseconds, 0, MAX_INT32));
  }

  /**
   * `SO_COOKIE`: the number by which `ss -e` and eBPF programs identify the socket, or `undefined` until the
   * kernel socket has been made.
   */
  get socketCookie(): bigint | undefined {
    const cookie = this.readOption(SO_COOKIE);
    // Until the kernel socket exists, each read goes to a new temporary socket, so two reads differ.
    return cookie === this.readOption(SO_COOKIE) ? cookie : undefined;
  }

  /**
   * `SO_ATTACH_FILTER`: from now on, receive only the packets that this classic BPF program accepts. Each
   * packet is accepted or dropped whole, and input that is already queued stays.
   *
   * On TCP and UDP, offset 0 is the start of the TCP or UDP header, so a program from `compileFilter`, which
   * expects whole frames, does not work there. On UDP, a filter turns off receive offload (GRO).
   */
  attachFilter(filter: BPFProgram): void {
    this.writeOption(SOCKET_FILTER, encodeFilter(filter));
  }

  /** `SO_DETACH_FILTER`: removes the filter. */
  detachFilter(): void {
    this.writeOption(SOCKET_FILTER, undefined);
  }

  /** Calls `getsockopt` for any option whose value is an `int`. */
  getOption(level: number, name: number): number;
  /** Calls `getsockopt` for any option, and returns up to `size` bytes of its value. `size` is 1 to 4,096. */
  getOption(level: number, name: number, size: number): Buffer;
  getOption(level: number, name: number, size?: number): number | Buffer {
    const option = numberedOption(level, name);
    if (size === undefined) return decodeInt(this.readOption(option));
    return Buffer.from(this.readOption({ ...option, size: checkInteger('size', size, 1, MAX_OPTION_BYTES) }));
  }

  /**
   * Calls `setsockopt` for any option, with an `int` or with up to 4,096 bytes.
   *
   * Only `receiveErrors` reads the kernel's error queue. If you turn on `IP_RECVERR` or a similar option
   * here, the native engine discards the queue's entries. Node's UDP engine cannot do that, so there such
   * options fail with `ENOTSUP`.
   */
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
