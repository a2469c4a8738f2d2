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
  /** `SO_BROADCAST`: whether datagrams may be sent to a broadcast address. It is off by default. */
  get broadcast(): boolean {
    return this.readOption(SO_BROADCAST);
  }

  set broadcast(on: boolean) {
    this.writeOption(SO_BROADCAST, checkBoolean('broadcast', on));
  }

  /**
   * `SO_MEMINFO`: how often the kernel has dropped input since the socket was made. It needs the binding.
   *
   * The usual cause is a full `rcvbuf`, but on IP a bad checksum or a filter counts too. Unix sockets make
   * the writer wait instead. On native UDP, a run of datagrams that the kernel has joined (GRO) counts once.
   * The count wraps at 2³². What polysock itself drops is counted in the handle's `dropped`.
   */
  get kernelDropped(): number {
    return this.readOption(SO_MEMINFO);
  }

  /**
   * Whether to record when and how each datagram arrives, for {@link infoOf}. It is off by default, and
   * covers only the datagrams that arrive after it is turned on. It needs the native engine.
   *
   * It sets `SO_TIMESTAMPNS`, and on IP also `IP_PKTINFO`, `IP_RECVTTL` and `IP_RECVTOS` or their IPv6 forms.
   */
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

  /**
   * Tells when and how a datagram arrived, if {@link receiveInfo} was on. Pass the same `Buffer` object that
   * a read returned. For any other, including a copy or a slice, the result is `undefined`.
   */
  infoOf(data: Uint8Array): DatagramInfo | undefined {
    return this.#native?.infoOf(data);
  }

  /**
   * Sets the source address, interface, TTL or TOS of a single datagram. It needs an IP socket on the native
   * engine.
   *
   * It returns a `Buffer` that shares the memory of `data`. Pass that same object to any write of this
   * socket, alone or in a batch. Whatever `info` leaves out follows the socket's options and the routes.
   *
   * `info.source` must be an address of this host in the destination's family, or the write fails. It
   * overrides `replyFromDestination`. `info.ttl` also applies to multicast.
   */
  withInfo(data: WriteInput, info: OutgoingDatagramInfo): Buffer {
    return this.#nativeINet('withInfo').withDeparture(toBytes('data', data), toDeparture(info));
  }

  /**
   * `IP_RECVERR` or `IPV6_RECVERR`: while it is on, ICMP errors are kept for {@link readError} and make no
   * read or write fail, whether or not the socket is connected. It is off by default, and needs an IP socket
   * on the native engine.
   */
  get receiveErrors(): boolean {
    return this.#native?.errors !== undefined && this.readOption(IP_RECVERR);
  }

  set receiveErrors(on: boolean) {
    if (checkBoolean('receiveErrors', on) || this.#native?.errors !== undefined)
      this.#nativeINet('receiveErrors').receiveErrors(on);
  }

  /**
   * Waits for the next ICMP error about a datagram that this socket sent (`MSG_ERRQUEUE`). It fails with
   * `EINVAL` while {@link receiveErrors} is off.
   */
  async readError(options?: WaitOptions): Promise<DatagramErrorReport> {
    spend(READ_COST);
    if (mustYield()) await new Promise<void>(afterYield);
    for (;;) {
      const signal = signalOf(options);
      const { errors } = this.#nativeINet('readError');
      if (errors === undefined) throw failure('EINVAL', 'readError', {}, 'receiveErrors is off');
      const report = errors.take();
      if (report !== undefined) return report;
      await this.#waitToBeWoken(errors.waiting, signal);
    }
  }

  /**
   * Adds a waiter to `waiting`, and waits to be woken. Like a read, it keeps the socket and the process
   * alive.
   */
  async #waitToBeWoken(waiting: Set<() => void>, signal: AbortSignal | undefined): Promise<void> {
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
