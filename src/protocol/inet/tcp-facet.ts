import type { INetSocketAddress } from '../../address/index.js';
import { checkBoolean, checkInteger, checkString, MAX_INT32, outOfRange } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import { forVersion, unmapped, versionOf } from '../../engine/inet.js';
import { MPTCP_INFO } from '../../engine/options/multipath.js';
import { SO_ORIGINAL_DST } from '../../engine/options/original-destination.js';
import { SIOCINQ, SIOCOUTQ, SO_KEEPALIVE } from '../../engine/options/socket.js';
import {
  MAX_KEEPALIVE_SECONDS,
  TCP_CONGESTION,
  TCP_CORK,
  TCP_FASTOPEN,
  TCP_FASTOPEN_CONNECT,
  TCP_KEEPCNT,
  TCP_KEEPIDLE,
  TCP_KEEPINTVL,
  TCP_MAXSEG,
  TCP_NODELAY,
  TCP_NOTSENT_LOWAT,
  TCP_QUICKACK,
  TCP_THIN_LINEAR_TIMEOUTS,
  TCP_USER_TIMEOUT,
} from '../../engine/options/tcp.js';
import { TCP_INFO, type TCPInfo } from '../../engine/options/tcp-info.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import { SocketFacet } from '../../handle/index.js';
import { addedLater } from '../later-members.js';

/** `TCP_MIN_MSS` and `MAX_TCP_WINDOW` in the kernel. */
const MIN_SEGMENT_BYTES = 88;
const MAX_SEGMENT_BYTES = 32_767;

/**
 * The options of TCP. An option that is set on a server applies to the clients that connect afterwards. All
 * need the Linux binding, except `nodelay`, `keepalive` and `keepaliveDelaySeconds`.
 */
export class TCPSocketProtocol extends SocketFacet {
  /**
   * `TCP_NODELAY`: sends small writes at once, instead of gathering them. By default it is off, except on
   * TLS.
   */
  get nodelay(): boolean {
    return this.readOption(TCP_NODELAY);
  }

  set nodelay(on: boolean) {
    this.writeOption(TCP_NODELAY, checkBoolean('nodelay', on));
  }

  /**
   * `SO_KEEPALIVE`: probes an idle connection, to find out if the peer has gone. It is off by default.
   * Without the binding, Node also sets a probe interval and count of its own.
   */
  get keepalive(): boolean {
    return this.readOption(SO_KEEPALIVE);
  }

  set keepalive(on: boolean) {
    this.writeOption(SO_KEEPALIVE, checkBoolean('keepalive', on));
  }

  /** `TCP_KEEPIDLE`: the idle time before the first probe, from 1 to 32,767. The default is 7,200. */
  get keepaliveDelaySeconds(): number {
    return this.readOption(TCP_KEEPIDLE);
  }

  set keepaliveDelaySeconds(seconds: number) {
    this.writeOption(TCP_KEEPIDLE, checkInteger('keepaliveDelaySeconds', seconds, 1, MAX_KEEPALIVE_SECONDS));
  }

  /** `TCP_KEEPINTVL`: the time between probes, from 1 to 32,767. */
  get keepaliveIntervalSeconds(): number {
    return this.readOption(TCP_KEEPINTVL);
  }

  set keepaliveIntervalSeconds(seconds: number) {
    this.writeOption(
      TCP_KEEPINTVL,
      checkInteger('keepaliveIntervalSeconds', seconds, 1, MAX_KEEPALIVE_SECONDS),
    );
  }

  /** `TCP_KEEPCNT`: how many probes may go unanswered, from 1 to 127. */
  get keepaliveCount(): number {
    return this.readOption(TCP_KEEPCNT);
  }

  set keepaliveCount(probes: number) {
    this.writeOption(TCP_KEEPCNT, checkInteger('keepaliveCount', probes, 1, 127));
  }

  /**
   * `TCP_USER_TIMEOUT`: how long data may stay unacknowledged before the connection fails. 0, the default,
   * leaves that to the kernel.
   */
  get userTimeoutMs(): number {
    return this.readOption(TCP_USER_TIMEOUT);
  }

  set userTimeoutMs(milliseconds: number) {
    this.writeOption(TCP_USER_TIMEOUT, checkInteger('userTimeoutMs', milliseconds, 0, MAX_INT32));
  }

  /** `TCP_CORK`: hold back partial segments, for 200 ms at most. */
  get cork(): boolean {
    return this.readOption(TCP_CORK);
  }

  set cork(on: boolean) {
    this.writeOption(TCP_CORK, checkBoolean('cork', on));
  }

  /** `TCP_QUICKACK`: acknowledge at once. The kernel changes it again as traffic flows. */
  get quickAck(): boolean {
    return this.readOption(TCP_QUICKACK);
  }

  set quickAck(on: boolean) {
    this.writeOption(TCP_QUICKACK, checkBoolean('quickAck', on));
  }

  /** `TCP_CONGESTION`: the algorithm's name, such as `'cubic'`. Setting an unknown one throws `ENOENT`. */
  get congestionControl(): string {
    return this.readOption(TCP_CONGESTION);
  }

  set congestionControl(name: string) {
    if (!/^[\w-]{1,15}$/.test(checkString('congestionControl', name)))
      throw outOfRange('congestionControl', 'a name of 1 to 15 letters', name);
    try {
      this.writeOption(TCP_CONGESTION, name);
    } catch (cause) {
      if (codeOf(cause) !== 'ENOENT') throw cause;
      throw failure(
        'ENOENT',
        'set TCP_CONGESTION',
        { cause },
        `the kernel has no algorithm named ${quote(name)}`,
      );
    }
  }

  /** `SIOCINQ`: the unread bytes in the kernel. It does not count those that the handle has read ahead. */
  get inputQueueBytes(): number {
    return this.readOption(SIOCINQ);
  }

  /** `SIOCOUTQ`: bytes that the peer has not acknowledged. */
  get outputQueueBytes(): number {
    return this.readOption(SIOCOUTQ);
  }

  /** `TCP_INFO`: the kernel's figures for this connection, such as its state and round-trip time. */
  get info(): TCPInfo {
    return this.readOption(TCP_INFO);
  }

  /**
   * `TCP_MAXSEG`: the most data in one segment, from 88 to 32,767, or 0 for no limit. Set it before
   * connecting. Once connected, the getter returns the size that is in use.
   */
  get maxSegmentBytes(): number {
    return this.readOption(TCP_MAXSEG);
  }

  set maxSegmentBytes(bytes: number) {
    if (bytes !== 0) checkInteger('maxSegmentBytes', bytes, MIN_SEGMENT_BYTES, MAX_SEGMENT_BYTES);
    this.writeOption(TCP_MAXSEG, bytes);
  }

  /**
   * `TCP_NOTSENT_LOWAT`: writes wait while the kernel holds this many bytes that it has not sent yet. 0
   * selects the system's default.
   */
  get notSentLowWaterBytes(): number {
    return this.readOption(TCP_NOTSENT_LOWAT);
  }

  set notSentLowWaterBytes(bytes: number) {
    this.writeOption(TCP_NOTSENT_LOWAT, checkInteger('notSentLowWaterBytes', bytes, 0, MAX_INT32));
  }

  /** `TCP_THIN_LINEAR_TIMEOUTS`: with few segments in flight, retransmit without doubling the wait. */
  get thinLinearTimeouts(): boolean {
    return this.readOption(TCP_THIN_LINEAR_TIMEOUTS);
  }

  set thinLinearTimeouts(on: boolean) {
    this.writeOption(TCP_THIN_LINEAR_TIMEOUTS, checkBoolean('thinLinearTimeouts', on));
  }

  /**
   * `TCP_FASTOPEN`, on a server: how many clients may be in a Fast Open handshake at once. 0 turns it off.
   * The host also needs the sysctl `net.ipv4.tcp_fastopen = 3`.
   */
  get fastOpenBacklog(): number {
    return this.readOption(TCP_FASTOPEN);
  }

  set fastOpenBacklog(clients: number) {
    this.writeOption(TCP_FASTOPEN, checkInteger('fastOpenBacklog', clients, 0, MAX_INT32));
  }

  /**
   * `TCP_FASTOPEN_CONNECT`: whether this client tried Fast Open when it connected. You ask for it in `open`.
   */
  get fastOpen(): boolean {
    return this.readOption(TCP_FASTOPEN_CONNECT);
  }

  /**
   * `MPTCP_INFO`: whether Multipath TCP is in use. You ask for it in `open`, and both kernels must support
   * it. Before Linux 5.16 this is always `false`.
   */
  get multipath(): boolean {
    return this.readOption(MPTCP_INFO);
  }

  /**
   * `SO_ORIGINAL_DST`: where an accepted client was going before a `redirect`, `dnat` or `tproxy` rule
   * diverted it. For a client that came directly, this is the local address. A proxy must not connect there,
   * or it would connect to itself.
   */
  get originalDestination(): INetSocketAddress {
    const local = this.engine.local?.() as INetSocketAddress | undefined;
    if (local === undefined) throw failure('ENOTSUP', 'get SO_ORIGINAL_DST', {}, 'the engine has no address');
    const original = this.readOption(SO_ORIGINAL_DST[versionOf(unmapped(local, 'either'))]);
    return original === undefined ? local : forVersion(original, versionOf(local));
  }
}

addedLater(
  TCPSocketProtocol,
  'maxSegmentBytes',
  'notSentLowWaterBytes',
  'thinLinearTimeouts',
  'fastOpenBacklog',
  'fastOpen',
  'multipath',
  'originalDestination',
);
