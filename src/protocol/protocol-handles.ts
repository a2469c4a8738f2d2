import type { ClientEngine } from '../engine/engine.js';
import type { ClientHandleOf, MeetsNeeds, ServerHandleOf } from '../handle/handle-types.js';
import type { FileHandle, HandleName } from '../handle/index.js';
import type { ConcreteSocketProtocol } from './concrete-socket-protocol.js';
import type { ClientOpenOptions, ServerOpenOptions } from './open-options.js';
import { type ProtocolClass, SocketFactory } from './socket-factory.js';

/** The part of a handle type that gives access to its protocol. */
export interface HasProtocol<Protocol> {
  /** The protocol's facets: the options and calls that only this kind of socket has. */
  readonly protocol: Protocol;
}

/** A client handle that knows its protocol, and so has `protocol`. */
export type ProtocolClientSocketHandle<Protocol extends ConcreteSocketProtocol> = HasProtocol<Protocol> &
  MeetsNeeds<Protocol['policy']> &
  ClientHandleOf<Protocol['policy']>;

/** The protocol's type without the members of the facets that need a client's engine. */
type OnServer<Protocol> = '~clientOnly' extends keyof Protocol
  ? Omit<Protocol, keyof NonNullable<Protocol['~clientOnly']> | '~clientOnly'>
  : Protocol;

/** A server handle that knows its protocol, and accepts that protocol's client handles. */
export type ProtocolServerSocketHandle<
  Protocol extends ConcreteSocketProtocol,
  Client = ProtocolClientSocketHandle<Protocol>,
> = HasProtocol<OnServer<Protocol>> &
  MeetsNeeds<Protocol['policy']> &
  ServerHandleOf<Protocol['policy'], Client>;

/** The options that a protocol's `createClient` or `createServer` declares. */
type OwnOptions<Creator> = Creator extends (options: infer Options, signal: never) => unknown
  ? unknown extends Options
    ? unknown
    : NonNullable<Options>
  : never;

type OpenArguments<Options> =
  Record<never, never> extends Options ? [options?: Flat<Options>] : [options: Flat<Options>];

// Merges an intersection into one object type, so that hovers and errors show a single list of options.
type Flat<Options> = { [Name in keyof Options]: Options[Name] } & object;

/** A handle name that can be opened. */
export interface OpenableHandle<Opened extends FileHandle, Options> extends HandleName<Opened> {
  /**
   * Makes a socket, binds it, and then connects or listens, as far as the options ask. Without addresses it
   * only makes the socket. An unknown option is a `TypeError`.
   */
  open(...options: OpenArguments<Options>): Promise<Opened>;
}

/**
 * A client handle name, such as `TCPClientSocketHandle`. It opens sockets, and is a target for `instanceof`
 * and casts. `ProtocolClientSocketHandle(Protocol)` makes one.
 */
export interface ClientHandleName<
  Protocol extends ConcreteSocketProtocol,
  Named extends FileHandle = ProtocolClientSocketHandle<Protocol>,
> extends OpenableHandle<
    Named,
    ClientOpenOptions<Protocol['policy']> & OwnOptions<Protocol['createClient']>
  > {
  /**
   * Wraps an existing engine in a handle, synchronously and without calling `createClient`. It is meant for
   * adapters and in-memory pairs.
   */
  fromEngine(
    engine: ClientEngine,
    options?: Omit<
      ClientOpenOptions<Protocol['policy']>,
      'bind' | 'connect' | 'signal' | 'lookup' | 'idleTimeoutMs'
    >,
  ): Named;
}

/**
 * A server handle name, such as `TCPServerSocketHandle`. It opens sockets, and is a target for `instanceof`
 * and casts. `ProtocolServerSocketHandle(Protocol)` makes one.
 */
export type ServerHandleName<
  Protocol extends ConcreteSocketProtocol,
  Named extends FileHandle = ProtocolServerSocketHandle<Protocol>,
> = OpenableHandle<Named, ServerOpenOptions<Protocol['policy']> & OwnOptions<Protocol['createServer']>>;

/**
 * Makes the handle name that opens client sockets of a protocol class. Its handles have the type
 * `ProtocolClientSocketHandle<Protocol>`. A policy that leaves an axis unspecified is a `PolicyError`.
 */
export function ProtocolClientSocketHandle<
  Protocol extends ConcreteSocketProtocol & { createClient: unknown },
>(Protocol: new () => Protocol): ClientHandleName<Protocol> {
  return handleName(Protocol, 'Client') as ClientHandleName<Protocol>;
}

/**
 * Makes the handle name that opens server sockets of a protocol class. Its handles have the type
 * `ProtocolServerSocketHandle<Protocol>`. A policy that leaves an axis unspecified is a `PolicyError`.
 */
export function ProtocolServerSocketHandle<
  Protocol extends ConcreteSocketProtocol & { createServer: unknown },
>(Protocol: new () => Protocol): ServerHandleName<Protocol> {
  return handleName(Protocol, 'Server') as ServerHandleName<Protocol>;
}

/** Drops "Client" from a handle name's `name`. Packet sockets, TUN and TAP have no server counterpart. */
export function withoutRole<Name extends { readonly name: string }>(handleName: Name): Name {
  return Object.freeze({
    ...handleName,
    name: handleName.name.replace('ClientSocketHandle', 'SocketHandle'),
  });
}

function handleName(Protocol: ProtocolClass, role: 'Client' | 'Server'): unknown {
  const factory = new SocketFactory(Protocol, `create${role}`);
  return Object.freeze({
    name: `${Protocol.name.replace(/(Socket)?Protocol$/, '')}${role}SocketHandle`,
    open: (options?: object) =>
      role === 'Client' ? factory.openClient(options) : factory.openServer(options),
    ...(role === 'Client' && { fromEngine: factory.clientFromEngine.bind(factory) }),
    [Symbol.hasInstance]: (value: unknown) =>
      factory.isInstance(value, role === 'Client' ? 'client' : 'server'),
  });
}
