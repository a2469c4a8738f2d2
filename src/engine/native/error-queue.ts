// The kernel's error queue, where an IP socket with `IP_RECVERR` finds the ICMP errors for what it sent.
import { type INetAddress, INetSocketAddress } from '../../address/index.js';
import { Fifo } from '../../common/fifo.js';
import { errnoName } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { copyOf } from '../bytes.js';
import { IP_RECVERR } from '../options/ip.js';
import { getKernelOption } from '../options/kernel.js';
import { decodeInt } from '../options/option.js';
import { SO_ERROR } from '../options/socket.js';
import type { Bytes } from '../read-bytes.js';
import type { AddressCodec } from './address-codec.js';
import { CONTROL_BYTES } from './batch.js';
import { plainAddress } from './departure.js';
import { Receiver } from './receiver.js';

const MAX_QUEUED = 256;
/** The most errors that are fetched in one call, so that a flood cannot block the event loop. */
const MAX_AT_ONCE = 64;
/** An ICMPv6 error fits the smallest MTU, and an ICMP one is smaller still. */
const MAX_QUOTE_BYTES = 1280;
/** `SO_EE_ORIGIN_ICMP` and `SO_EE_ORIGIN_ICMP6`. A failure on this host is reported by its write. */
const ICMP_ORIGINS = [2, 3];

/** What an ICMP or ICMPv6 error says about a datagram that was sent. */
export interface DatagramErrorReport {
  /** The error code that Linux maps it to, such as `'ECONNREFUSED'`, `'EHOSTUNREACH'` or `'EMSGSIZE'`. */
  readonly code: string;
  /** The router or host that sent the error. Its family tells ICMP from ICMPv6. */
  readonly reporter: INetAddress;
  /** The message's type, such as 11 for ICMP's "time exceeded". */
  readonly icmpType: number;
  /** The message's code within that type. */
  readonly icmpCode: number;
  /** With `'EMSGSIZE'`, the largest packet that the next link takes. */
  readonly mtu?: number;
  /** Where the datagram was going. */
  readonly to: INetSocketAddress;
  /** As much of the datagram as the error quotes, which may be nothing. */
  readonly data: Bytes;
}

export class ErrorQueue {
  /** Calls that wait. Each is woken when there are reports, or when none can come any more. */
  readonly waiting = new Set<() => void>();
  readonly #reports = new Fifo<DatagramErrorReport>();
  readonly #descriptor: Descriptor;
  readonly #receiver: Receiver;

  constructor(descriptor: Descriptor, codec: AddressCodec) {
    this.#descriptor = descriptor;
    this.#receiver = new Receiver(descriptor, codec, MAX_QUOTE_BYTES, 1).acceptControl(CONTROL_BYTES);
  }

  take(): DatagramErrorReport | undefined {
    return this.#reports.shift();
  }

  /** Fetches what the kernel holds. */
  collect(): void {
    for (let count = 0; count < MAX_AT_ONCE && this.#receiver.receiveErrors() > 0; count++) {
      const report = this.#reports.length < MAX_QUEUED ? this.#decode() : undefined;
      if (report !== undefined) this.#reports.push(report);
    }
    // Clear the pending error. One that did not fit in the kernel's queue would make epoll fire for ever.
    getKernelOption(this.#descriptor.fd, SO_ERROR);
    if (this.#reports.length > 0) this.wake();
  }

  wake(): void {
    for (const wake of this.waiting) wake();
  }

  /** Reads a `struct sock_extended_err`, and the reporter's address behind it. */
  #decode(): DatagramErrorReport | undefined {
    const receiver = this.#receiver;
    const entry = receiver
      .control(0)
      .find(({ level, type }) =>
        [IP_RECVERR, IP_RECVERR.ipv6].some((option) => option?.level === level && option.code === type),
      )?.data;
    const [origin = 0, icmpType = 0, icmpCode = 0] = entry?.subarray(4, 7) ?? [];
    if (entry === undefined || !ICMP_ORIGINS.includes(origin)) return undefined;
    const code = errnoName(-decodeInt(entry));
    const start = receiver.offset(0);
    return {
      code,
      reporter: plainAddress(INetSocketAddress.fromBytes(entry.subarray(16)).address),
      icmpType,
      icmpCode,
      ...(code === 'EMSGSIZE' && { mtu: decodeInt(entry, 2) }),
      to: receiver.sender(0) as INetSocketAddress,
      data: copyOf(receiver.payloads, start, start + Math.min(receiver.length(0), MAX_QUOTE_BYTES)),
    };
  }
}
