import { checkBoolean, checkInteger, checkString, MAX_INT32, outOfRange } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import { SIOCINQ, SIOCOUTQ, SO_KEEPALIVE } from '../../engine/options/socket.js';
import {
  MAX_KEEPALIVE_SECONDS,
  TCP_CONGESTION,
  TCP_CORK,
  TCP_KEEPCNT,
  TCP_KEEPIDLE,
  TCP_KEEPINTVL,
  TCP_NODELAY,
  TCP_QUICKACK,
  TCP_USER_TIMEOUT,
} from '../../engine/options/tcp.js';
import { TCP_INFO, type TCPInfo } from '../../engine/options/tcp-info.js';
import { codeOf, failure } from '../../engine/socket-error.js';
import { SocketFacet } from '../../handle/index.js';

/** The options of TCP. Set on a server, they are those that its clients start with. */
export class TCPSocketProtocol extends SocketFacet {
  /** `TCP_NODELAY`: send small writes at once, instead of gathering them. */
  get nodelay(): boolean {
    return this.readOption(TCP_NODELAY);
  }

  set nodelay(on: boolean) {
    this.writeOption(TCP_NODELAY, checkBoolean('nodelay', on));
  }

  /** `SO_KEEPALIVE`: probe an idle connection, to find out if the peer has gone. */
  get keepalive(): boolean {
    return this.readOption(SO_KEEPALIVE);
  }

  set keepalive(on: boolean) {
    this.writeOption(SO_KEEPALIVE, checkBoolean('keepalive', on));
  }

  /** `TCP_KEEPIDLE`: the idle time before the first probe, from 1 to 32,767. */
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

  /** `TCP_USER_TIMEOUT`: how long data may stay unacknowledged before the connection fails. 0 is the default. */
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

  /** `TCP_CONGESTION`: the algorithm's name, such as `'cubic'`. */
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

  /** `SIOCINQ`: unread bytes in the kernel, beside those that the handle has read ahead. */
  get inputQueueBytes(): number {
    return this.readOption(SIOCINQ);
  }

  /** `SIOCOUTQ`: bytes that the peer has not acknowledged. */
  get outputQueueBytes(): number {
    return this.readOption(SIOCOUTQ);
  }

  /** `TCP_INFO`: the kernel's figures for this connection. */
  get info(): TCPInfo {
    return this.readOption(TCP_INFO);
  }
}
