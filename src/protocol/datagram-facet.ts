import { checkBoolean, toBytes } from '../common/arguments.js';
import { abortable } from '../common/signal.js';
import { requireBinding } from '../engine/binding/binding.js';
import { innermost } from '../engine/chooser/late-client.js';
import { UdpSocket } from '../engine/chooser/udp-socket.js';
import type { DatagramInfo } from '../engine/native/ancillary.js';
import { NativeDatagramEngine } from '../engine/native/datagram-engine.js';
import { type OutgoingDatagramInfo, toDeparture } from '../engine/native/departure.js';
import type { DatagramErrorReport } from '../engine/native/error-queue.js';
import { IP_RECVERR } from '../engine/options/ip.js';
import { SO_BROADCAST, SO_MEMINFO } from '../engine/options/socket.js';
import { failure } from '../engine/socket-error.js';
import { signalOf } from '../handle/cancellation.js';
import { isReferenced } from '../handle/facet.js';
import { afterYield, mustYield, READ_COST, spend } from '../handle/fairness.js';
import { SocketFacet, type WaitOptions } from '../handle/index.js';
import { Lease } from '../handle/lease.js';
import type { WriteInput } from '../handle/members.js';
import { addedLater } from './later-members.js';

/** The options of datagram sockets. */
export class DatagramSocketProtocol extends SocketFacet {
  /** `SO_BROADCAST`: whether datagrams may be sent to a broadcast address. */
  get broadcast(): boolean {
    return this.readOption(SO_BROADCAST);
  }

  set broadcast(on: boolean) {
    this.writeOption(SO_BROADCAST, checkBoolean('broadcast', on));
  }

  /** `SO_MEMINFO`: how often the kernel has dropped input, mostly for a full receive buffer. It needs the binding. */
  get kernelDropped(): number {
    return this.readOption(SO_MEMINFO);
  }

  /** Whether `infoOf` knows the datagrams that arrive from now on. It needs the native engine. */
  get receiveInfo(): boolean {
    return this.#native?.receiveInfo ?? false;
  }

  set receiveInfo(on: boolean) {
    const { engine } = this;
    const native =
      checkBoolean('receiveInfo', on) && engine instanceof UdpSocket ? engine.native() : this.#native;
    if (native !== undefined) native.receiveInfo = on;
    else if (on) throw failure('ENOTSUP', 'receiveInfo', {}, "open the socket with engine: 'native'");
  }

  /** When and where a datagram arrived. `data` is the very `Buffer` that a read gave. */
  infoOf(data: Uint8Array): DatagramInfo | undefined {
    return this.#native?.infoOf(data);
  }

  /**
   * A view of `data` that leaves as `info` says, when any of this socket's writes is given that very
   * `Buffer`. It needs an IP socket on the native engine.
   */
  withInfo(data: WriteInput, info: OutgoingDatagramInfo): Buffer {
    return this.#nativeINet('withInfo').withDeparture(toBytes('data', data), toDeparture(info));
  }

  /** `IP_RECVERR` or `IPV6_RECVERR`: ICMP errors go to `readError`, and fail no read or write. It needs the native engine. */
  get receiveErrors(): boolean {
    return this.#native?.errors !== undefined && this.readOption(IP_RECVERR);
  }

  set receiveErrors(on: boolean) {
    if (checkBoolean('receiveErrors', on) || this.#native?.errors !== undefined)
      this.#nativeINet('receiveErrors').receiveErrors(on);
  }

  /** Waits for the next ICMP error about a datagram that was sent. `receiveErrors` must be on. */
  async readError(options?: WaitOptions): Promise<DatagramErrorReport> {
    spend(READ_COST);
    if (mustYield()) await new Promise<void>(afterYield);
    for (;;) {
      const signal = signalOf(options);
      const { errors } = this.#nativeINet('readError');
      if (errors === undefined) throw failure('EINVAL', 'readError', {}, 'receiveErrors is off');
      const report = errors.take();
      if (report !== undefined) return report;
      await this.#waitAmong(errors.waiting, signal);
    }
  }

  /** Keeps the socket and the process alive meanwhile, as a read does. */
  async #waitAmong(waiting: Set<() => void>, signal: AbortSignal | undefined): Promise<void> {
    const lease = new Lease(this);
    lease.setReferenced(isReferenced(this));
    let wake!: () => void;
    const woken = new Promise<void>((resolve) => {
      wake = resolve;
    });
    waiting.add(wake);
    lease.beginOperation();
    try {
      await abortable(woken, signal);
    } finally {
      lease.endOperation();
      waiting.delete(wake);
    }
  }

  #nativeINet(member: string): NativeDatagramEngine {
    const { engine } = this;
    requireBinding(member);
    const native = engine instanceof UdpSocket ? engine.native() : this.#native;
    if (native?.isINet) return native;
    throw failure(
      'ENOTSUP',
      member,
      {},
      native ? 'this is no IP socket' : "open the socket with engine: 'native'",
    );
  }

  get #native(): NativeDatagramEngine | undefined {
    const engine = innermost(this.engine);
    return engine instanceof NativeDatagramEngine ? engine : undefined;
  }
}

addedLater(DatagramSocketProtocol, 'withInfo', 'receiveErrors', 'readError');
