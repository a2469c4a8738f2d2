import type { LookupFunction } from 'node:net';
import type { INetAddress } from '../address/index.js';
import type { WaitOptions } from '../handle/index.js';
import type {
  AddressOf,
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  INetAddressingPolicy,
  SocketPolicy,
} from '../policy/index.js';
import type { Has } from '../policy/queries.js';

export interface CommonOptions extends WaitOptions {
  /** How long `close()` waits for pending writes. 30,000 by default. */
  readonly closeTimeoutMs?: number | undefined;
  /** The handle's `idleTimeoutMs`, which also covers connecting. A server passes it on to its clients. */
  readonly idleTimeoutMs?: number | undefined;
}

/** An IP socket address in two parts. */
export interface HostAndPort {
  /** A host name, or an IP address. */
  readonly host: string | INetAddress;
  readonly port: number;
}

export interface LookupOption {
  /** Resolves host names in place of `dns.lookup`, as in `node:net`. */
  readonly lookup?: LookupFunction | undefined;
}

type OverIP<P, Then, Else> = P extends Has<'addressing', INetAddressingPolicy> ? Then : Else;
type Given<P extends SocketPolicy> = AddressOf<P> | OverIP<P, HostAndPort, never>;

export interface BindOption<Address> {
  /** The local address. Text may hold a host name. */
  readonly bind?: Address | string | undefined;
}

export interface ConnectOption<Address> {
  /** The peer's address. Text may hold a host name. */
  readonly connect?: Address | string | undefined;
}

export interface DatagramQueueOptions {
  /** How many unread datagrams are kept where the engine cannot pause. 8,192 by default. */
  readonly maxQueuedDatagrams?: number | undefined;
  /** How many unread bytes are kept where the engine cannot pause. 4 MiB by default. */
  readonly maxQueuedBytes?: number | undefined;
}

export interface ListenOptions {
  /** The length of the kernel's queue of connections. 511 by default. */
  readonly backlog?: number | undefined;
  /** How many unaccepted clients are kept. 4,096 by default. */
  readonly maxQueuedClients?: number | undefined;
}

type Binding<P extends SocketPolicy> =
  P extends Has<'addressing', { hasBind: true }>
    ? BindOption<Given<P>> & OverIP<P, LookupOption, unknown>
    : unknown;

/** The options that `open` takes for every client with the policy `P`. */
export type ClientOpenOptions<P extends SocketPolicy = SocketPolicy> = CommonOptions &
  Binding<P> &
  (P extends Has<'addressing', { hasConnect: true }> & Has<'communication', ConnectedCommunicationPolicy>
    ? ConnectOption<Given<P>>
    : unknown) &
  (P extends Has<'framing', DatagramFramingPolicy> ? DatagramQueueOptions : unknown);

/** The options that `open` takes for every server with the policy `P`. */
export type ServerOpenOptions<P extends SocketPolicy = SocketPolicy> = CommonOptions &
  Binding<P> &
  ListenOptions;
