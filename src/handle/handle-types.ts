// The public handle types. Each is built from the groups in `members.ts` that its policy `P` permits.
//
// Every test of the policy is a distributive conditional type on `P` itself. Only then does generic code,
// where `P` is a type parameter, see the members that the constraint of `P` permits.

import type { WaitOptions } from '../common/signal.js';
import type { SocketError } from '../engine/socket-error.js';
import type {
  AddressOf,
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  INetAddressingPolicy,
  NoAddressingPolicy,
  ReadablePolicy,
  SocketBufferingPolicy,
  SocketPolicy,
  SocketWord,
  StreamFramingPolicy,
  UnconnectedCommunicationPolicy,
  WritablePolicy,
} from '../policy/index.js';
import type { Has } from '../policy/queries.js';
import type { Axis } from '../policy/socket-policy.js';
import type { PolicyOfWords } from '../policy/words.js';
import type { FacetClass, SocketFacet } from './facet.js';
import type { GivenAddress } from './given-address.js';
import type * as Members from './members.js';

/** The members that every handle has, whatever its policy. Several handles can refer to one socket. */
export interface FileHandle extends AsyncDisposable {
  /** The socket's policy. At run time it is the full one, even if the handle's type is more general. */
  readonly policy: SocketPolicy;
  /** A client reads or writes, and a server accepts clients. */
  readonly role: 'client' | 'server';
  /** Whether the socket is closed or closing, or this handle has been released. */
  readonly closed: boolean;
  /**
   * Closes the socket for all its handles. Waiting reads and accepts fail with `ERR_SOCKET_CLOSED`, and
   * unread input is dropped. Pending writes are sent first. If that takes longer than `closeTimeoutMs`, the
   * socket is terminated and the call fails with `ETIMEDOUT`. Calling it again is harmless.
   *
   * Closing a server drops the clients that were not accepted yet. A Unix server also removes its socket
   * file, unless another file has replaced it.
   */
  close(): Promise<void>;
  /** Closes the socket at once. Pending writes fail, and a TCP peer sees a reset. */
  terminate(): void;
  /**
   * Waits until the socket is closed or has failed, and resolves to the error if there was one. It consumes
   * no input.
   */
  waitClosed(options?: WaitOptions): Promise<SocketError | undefined>;
  /**
   * Waiting calls fail with `ETIMEDOUT` once no byte has moved in either direction for this many
   * milliseconds. The default, 0, turns the timeout off. On a server, it is the value that accepted clients
   * start with.
   *
   * Time in which no call waits does not count, and a peer that is slowly taking a long write is not idle.
   * With unsent bytes, the error can come late by a quarter of the timeout, or by a whole timeout if they are
   * all in the kernel's buffer.
   */
  idleTimeoutMs: number;
  /** Makes another handle on the same socket, for a second owner, who must release it too. */
  share(): this;
  /**
   * Gives up this handle and rejects its waiting reads, as `await using` does. Releasing the last handle
   * closes the socket.
   */
  release(): Promise<void>;
  /** Lets this handle's pending operations keep the process alive, which is the default. */
  ref(): this;
  /** Lets the process exit while this handle's operations are pending. */
  unref(): this;
  /** A snapshot of the socket, for logs and debugging. It never throws, even after the socket has closed. */
  state(): Members.SocketState;
  /** The protocol's facet of that class, or `undefined` if it has none. */
  facet<Facet extends SocketFacet>(Facet: FacetClass<Facet>): Facet | undefined;
}

// When an intersection type does not fit, the compiler reports its first part that fails. So each handle type
// starts with one small part per requirement, and the name of that part tells the user what is missing.

/** The part of a handle type that asks for a client or a server. */
export interface NeedsRole<Role> {
  readonly role: Role;
}

/** The part of a handle type that asks for `Value` on the axis `On`. */
export interface Needs<On extends Axis, Value> {
  readonly policy: Has<On, Value>;
}

type Need<P, On extends Axis> =
  P extends Has<On, infer Value>
    ? SocketPolicy extends Has<On, Value>
      ? unknown
      : Needs<On, Value>
    : unknown;

/** No policy has this mark. Only `MeetsNeeds` adds it, to make `AllNeeds` list nothing. */
export interface Unlisted {
  readonly '~unlisted': true;
}

/** One `Needs` for each axis that `P` specifies. */
export type AllNeeds<P, Listed = P> = Listed extends Unlisted
  ? unknown
  : Need<P, 'framing'> &
      Need<P, 'communication'> &
      Need<P, 'read'> &
      Need<P, 'write'> &
      Need<P, 'addressing'> &
      Need<P, 'buffering'>;

/**
 * Adds nothing to a handle type once `P` is known. While `P` is still a type parameter, the compiler cannot
 * work out `AllNeeds<P>`, and accepts in its place only a type of the same form, such as this one.
 */
export type MeetsNeeds<P> = AllNeeds<P, P & Unlisted>;

/** A {@link FileHandle} whose policy and role are known. */
export interface HandleOf<P extends SocketPolicy, Role extends FileHandle['role']> extends FileHandle {
  readonly policy: P;
  readonly role: Role;
}

type Readable = Has<'read', ReadablePolicy>;
type Writable = Has<'write', WritablePolicy>;
type Stream = Has<'framing', StreamFramingPolicy>;
type Datagrams = Has<'framing', DatagramFramingPolicy>;
type Connected = Has<'communication', ConnectedCommunicationPolicy>;
type Unconnected = Has<'communication', UnconnectedCommunicationPolicy>;
type Addressing<Flag extends string> = Has<'addressing', { readonly [Key in Flag]: true }>;

/** Only a connection can end. */
type EndOf<P> = P extends Unconnected ? never : null;

/**
 * Over IP, `{ host, port }` gets an overload of its own. If it were part of the one signature, an IP handle
 * would not be assignable to a handle that takes any `SocketAddress`.
 */
type OverIP<P, Overload> = P extends Has<'addressing', INetAddressingPolicy> ? Overload : unknown;

type SocketMembers<P extends SocketPolicy> = P extends unknown
  ? (P extends Addressing<'hasBind'>
      ? OverIP<P, Members.Binds<GivenAddress<P>>> & Members.Binds<AddressOf<P>>
      : unknown) &
      (P extends Addressing<'hasLocal'> ? Members.HasLocal<AddressOf<P>> : unknown) &
      (P extends Has<'buffering', SocketBufferingPolicy> ? Members.Buffers : unknown)
  : never;

type ReadMembers<P extends SocketPolicy> = P extends Readable
  ? Members.Reads<EndOf<P>> &
      (P extends Stream ? Members.StreamReads : unknown) &
      (P extends Datagrams ? Members.DatagramReads<EndOf<P>> : unknown) &
      (P extends Unconnected ? Members.UnconnectedReads<AddressOf<P>> : unknown)
  : unknown;

type WriteMembers<P extends SocketPolicy> = P extends Writable
  ? Members.Writes &
      (P extends Connected ? Members.ConnectedWrites : unknown) &
      (P extends Unconnected ? Members.UnconnectedWrites<AddressOf<P>> : unknown) &
      (P extends Datagrams & Connected ? Members.ConnectedDatagramWrites : unknown) &
      (P extends Datagrams & Unconnected ? Members.UnconnectedDatagramWrites<AddressOf<P>> : unknown) &
      (P extends Stream ? Members.StreamWrites : unknown)
  : unknown;

type PeerMembers<P extends SocketPolicy> = P extends Connected
  ? (P extends Addressing<'hasConnect'>
      ? OverIP<P, Members.Connects<GivenAddress<P>>> & Members.Connects<AddressOf<P>>
      : unknown) &
      (P extends Addressing<'hasPeer'> ? Members.HasPeer<AddressOf<P>> : unknown)
  : unknown;

type ServerMembers<P extends SocketPolicy, Client> = P extends Connected
  ? P extends Has<'addressing', NoAddressingPolicy>
    ? unknown
    : Members.Accepts<Client, AddressOf<P>>
  : unknown;

/** A client or server handle, with the members that `P` permits on both. */
export type SocketHandle<P extends SocketPolicy = SocketPolicy> = AllNeeds<P> &
  HandleOf<P, FileHandle['role']> &
  SocketMembers<P>;

/** A client handle without the parts for error messages, which would clutter the type of its `policy`. */
export type ClientHandleOf<P extends SocketPolicy> = HandleOf<P, 'client'> &
  SocketMembers<P> &
  PeerMembers<P> &
  ReadMembers<P> &
  WriteMembers<P>;

/** The same for a server handle whose `accept()` gives a `Client`. */
export type ServerHandleOf<P extends SocketPolicy, Client> = HandleOf<P, 'server'> &
  SocketMembers<P> &
  ServerMembers<P, Client>;

/** A handle that reads or writes, with the members that `P` permits. */
export type ClientSocketHandle<P extends SocketPolicy = SocketPolicy> = NeedsRole<'client'> &
  AllNeeds<P> &
  ClientHandleOf<P>;

/** A handle that accepts clients with the policy `P`. */
export type ServerSocketHandle<P extends SocketPolicy = SocketPolicy> = NeedsRole<'server'> &
  AllNeeds<P> &
  ServerHandleOf<P, ClientSocketHandle<P>>;

/**
 * Any client handle that has all these properties, as in `Socket<'readable' | 'stream'>`. It has the members
 * that they permit. `'stream'` implies `'connected'`.
 */
export type Socket<Words extends SocketWord = never> = ClientSocketHandle<PolicyOfWords<Words>>;

/** Any server handle whose clients are a `Socket` of these words. It is always `'connected'`. */
export type Listener<Words extends SocketWord = never> = NeedsRole<'server'> &
  AllNeeds<PolicyOfWords<Words | 'connected'>> &
  ServerHandleOf<PolicyOfWords<Words | 'connected'>, Socket<Words | 'connected'>>;
