import type { AddressInfo } from 'node:net';
import type { Duplex, DuplexOptions } from 'node:stream';
import type { TLSSocket } from 'node:tls';
import { INetSocketAddress } from '../address/index.js';
import { checkInteger, MAX_INT32 } from '../common/arguments.js';
import { lazily, nodeStream } from '../common/builtins.js';
import { clearTimeout, setTimeout } from '../common/timers.js';
import { toHost, versionOf } from '../engine/inet.js';
import { MAX_KEEPALIVE_SECONDS } from '../engine/options/tcp.js';
import { checkSocketCast } from '../handle/index.js';
import { BSDAddressingPolicy, ConnectedCommunicationPolicy, makeSocketPolicy } from '../policy/index.js';
import { TCPSocketProtocol } from '../protocol/index.js';
import type { ByteSink } from './halves.js';
import { addTLSMembers, type TLSMember } from './tls/tls-members.js';

const ADDRESSED = makeSocketPolicy(BSDAddressingPolicy, ConnectedCommunicationPolicy);

/**
 * A `Duplex` with the members of `net.Socket` that `node:http` and its like use, under Node's names and
 * units.
 *
 * Over TLS it also has the members of a `TLSSocket` that describe the handshake. Of those, `getCertificate`,
 * `getX509Certificate`, `getFinished`, `getPeerFinished`, `getEphemeralKeyInfo`, `getSharedSigalgs` and
 * `exportKeyingMaterial` work only while it is open.
 */
export interface NodeSocketStream extends Duplex, Partial<Pick<TLSSocket, TLSMember>> {
  /** The addresses are `undefined` unless the socket is a connected IP socket. */
  readonly remoteAddress: string | undefined;
  readonly remotePort: number | undefined;
  readonly remoteFamily: string | undefined;
  readonly localAddress: string | undefined;
  readonly localPort: number | undefined;
  readonly localFamily: string | undefined;
  /** Over TLS, the name that the client asked for, or `false`. */
  readonly servername?: string | false | null;
  /** The local address, or `{}`. */
  address(): Partial<AddressInfo>;
  /** What `setTimeout` was last given. */
  readonly timeout: number | undefined;
  /**
   * Emits `'timeout'` after this long without traffic, and closes nothing. 0 turns it off. While it is set, a
   * write goes out in pieces of 64 KiB, each of which counts as traffic.
   */
  setTimeout(milliseconds: number, listener?: () => void): this;
  /** Sets `TCP_NODELAY`. It does nothing on a socket that is not TCP. */
  setNoDelay(on?: boolean): this;
  /** Sets `SO_KEEPALIVE` on a TCP socket, and does nothing on others. A delay under a second is ignored. */
  setKeepAlive(on?: boolean, delayMilliseconds?: number): this;
  /** Ends the stream, and destroys it once all is written. */
  destroySoon(): void;
  ref(): this;
  unref(): this;
}

export interface SocketStream extends NodeSocketStream {
  noteTraffic(): void;
  /** Supplies the handle, if the stream was made before its socket was open. */
  useHandle(handle: ByteSink): void;
}

/** Made at the first use, so that only then is `node:stream` loaded. */
export const socketStreamClass = lazily(
  (): (new (handle: ByteSink | undefined, options: DuplexOptions) => SocketStream) =>
    class SocketStream extends nodeStream().Duplex implements NodeSocketStream {
      timeout: number | undefined = undefined;
      #handle: ByteSink | undefined = undefined;
      readonly #ends: { local?: AddressInfo | undefined; peer?: AddressInfo | undefined } = {};
      #idle: NodeJS.Timeout | undefined = undefined;

      constructor(handle: ByteSink | undefined, options: DuplexOptions) {
        super(options);
        this.#handle = handle;
        if (handle !== undefined) addTLSMembers(this, handle);
        this.once('close', () => clearTimeout(this.#idle));
      }

      useHandle(handle: ByteSink): void {
        this.#handle = handle;
      }

      get remoteAddress(): string | undefined {
        return this.#addressOf('peer')?.address;
      }

      get remotePort(): number | undefined {
        return this.#addressOf('peer')?.port;
      }

      get remoteFamily(): string | undefined {
        return this.#addressOf('peer')?.family;
      }

      get localAddress(): string | undefined {
        return this.#addressOf('local')?.address;
      }

      get localPort(): number | undefined {
        return this.#addressOf('local')?.port;
      }

      get localFamily(): string | undefined {
        return this.#addressOf('local')?.family;
      }

      address(): Partial<AddressInfo> {
        return { ...this.#addressOf('local') };
      }

      setTimeout(milliseconds: number, listener?: () => void): this {
        // Node takes fractions, and cuts down what a timer cannot hold.
        const whole =
          typeof milliseconds === 'number' ? Math.min(Math.ceil(milliseconds), MAX_INT32) : milliseconds;
        this.timeout = checkInteger('milliseconds', whole, 0, MAX_INT32);
        clearTimeout(this.#idle);
        const on = whole > 0 && !this.destroyed;
        this.#idle = on ? setTimeout(() => this.emit('timeout'), whole).unref() : undefined;
        if (listener !== undefined) this[on ? 'once' : 'off']('timeout', listener);
        return this;
      }

      /** Starts the idle time afresh. */
      noteTraffic(): void {
        if (!this.destroyed) this.#idle?.refresh();
      }

      setNoDelay(on = true): this {
        const tcp = this.#tcp;
        if (tcp !== undefined) tcp.nodelay = Boolean(on);
        return this;
      }

      setKeepAlive(on = false, delayMilliseconds = 0): this {
        const tcp = this.#tcp;
        if (tcp === undefined) return this;
        const seconds = Math.min(Math.floor(delayMilliseconds / 1000), MAX_KEEPALIVE_SECONDS);
        if (on && seconds > 0) tcp.keepaliveDelaySeconds = seconds;
        tcp.keepalive = Boolean(on);
        return this;
      }

      destroySoon(): void {
        this.end(() => this.destroy());
      }

      ref(): this {
        this.#open?.ref();
        return this;
      }

      unref(): this {
        this.#open?.unref();
        return this;
      }

      get #open(): ByteSink | undefined {
        return this.#handle?.closed ? undefined : this.#handle;
      }

      get #tcp(): TCPSocketProtocol | undefined {
        return this.#open?.facet(TCPSocketProtocol);
      }

      /** One end's address. It is cached, because Node's sockets still give it after they have closed. */
      #addressOf(side: 'local' | 'peer'): AddressInfo | undefined {
        const handle = this.#open;
        if (this.#ends[side] !== undefined || handle === undefined || !checkSocketCast(handle, ADDRESSED))
          return this.#ends[side];
        const end = handle.state().status === 'connected' ? handle[side]() : undefined;
        if (end instanceof INetSocketAddress)
          this.#ends[side] = { address: toHost(end), family: `IPv${versionOf(end)}`, port: end.port };
        return this.#ends[side];
      }
    },
);
