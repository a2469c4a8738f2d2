import type { LookupFunction } from 'node:net';
import type { GivenAddress } from '../handle/given-address.js';
import type { WaitOptions } from '../handle/index.js';
import type {
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  INetAddressingPolicy,
  SocketPolicy,
} from '../policy/index.js';
import type { Has } from '../policy/queries.js';

/** The options that every `open` takes. `signal` cancels the opening, and has no effect afterwards. */
export interface CommonOptions extends WaitOptions {
  /** How many milliseconds `close()` waits for pending writes. 30,000 by default. */
  readonly closeTimeoutMs?: number | undefined;
  /**
   * Sets the handle's `idleTimeoutMs`: a call that waits this long in silence fails with `ETIMEDOUT`. It also
   * covers connecting, and a server passes it on to its clients. By default there is no timeout.
   */
  readonly idleTimeoutMs?: number | undefined;
}

/** The option that replaces the resolver of an IP socket. */
export interface LookupOption {
  /** Resolves host names in place of `dns.lookup`, as in `node:net`. */
  readonly lookup?: LookupFunction | undefined;
}

type OverIP<P, Then, Else> = P extends Has<'addressing', INetAddressingPolicy> ? Then : Else;

/** The option that binds a socket as it opens. */
export interface BindOption<Address> {
  /**
   * The local address. A server also starts listening on it. Port 0 picks a free port, which `local()` then
   * reports. If the address has a host name, the name's first address is used.
   *
   * - On TCP, and on a Unix stream server without `engine: 'native'`, binding only records the address. The
   *   port, or an error such as `EADDRINUSE`, comes from the `listen` or `connect` that follows.
   * - A TCP client that is bound to port 0 gets its port when it connects. With the binding, one local port
   *   can then be used towards several servers.
   * - A UDP socket that is not bound takes a free port on every interface when it first sends or connects.
   *   Without the binding, a socket of either family becomes IPv4-only if its first write is to an IPv4
   *   multicast group.
   */
  readonly bind?: Address | string | undefined;
}

/** The option that connects a socket as it opens. */
export interface ConnectOption<Address> {
  /**
   * The peer's address. If it has a host name, a TCP client tries every address of the name and keeps the
   * first that answers, while UDP uses the name's first address.
   *
   * If the kernel happens to connect a TCP client to itself, the client tries again, and then fails with
   * `ECONNREFUSED`.
   */
  readonly connect?: Address | string | undefined;
}

/**
 * The limits of a socket's queue of unread datagrams. When it is full, new datagrams are dropped and counted
 * in `dropped`. They do not apply to an engine that can stop reading instead, as with `engine: 'native'`.
 */
export interface DatagramQueueOptions {
  /** How many unread datagrams the queue holds. 8,192 by default. */
  readonly maxQueuedDatagrams?: number | undefined;
  /** How many bytes of unread datagrams the queue holds. 4 MiB by default. */
  readonly maxQueuedBytes?: number | undefined;
}

/** The limits on the clients that a server has not accepted yet. */
export interface ListenOptions {
  /** The length of the kernel's queue of connections. 511 by default. */
  readonly backlog?: number | undefined;
  /** How many unaccepted clients are kept. 4,096 by default. */
  readonly maxQueuedClients?: number | undefined;
}

type Binding<P extends SocketPolicy> =
  P extends Has<'addressing', { hasBind: true }>
    ? BindOption<GivenAddress<P>> & OverIP<P, LookupOption, unknown>
    : unknown;

/** The options that `open` takes for every client with the policy `P`. */
export type ClientOpenOptions<P extends SocketPolicy = SocketPolicy> = CommonOptions &
  Binding<P> &
  (P extends Has<'addressing', { hasConnect: true }> & Has<'communication', ConnectedCommunicationPolicy>
    ? ConnectOption<GivenAddress<P>>
    : unknown) &
  (P extends Has<'framing', DatagramFramingPolicy> ? DatagramQueueOptions : unknown);

/** The options that `open` takes for every server with the policy `P`. */
export type ServerOpenOptions<P extends SocketPolicy = SocketPolicy> = CommonOptions &
  Binding<P> &
  ListenOptions;
