import type { ClientEngine } from '../engine/engine.js';
import type { ClientHandleOf, MeetsNeeds, ServerHandleOf } from '../handle/handle-types.js';
import type { FileHandle, HandleName } from '../handle/index.js';
import type { ConcreteSocketProtocol } from './concrete-socket-protocol.js';
import type { ClientOpenOptions, ServerOpenOptions } from './open-options.js';
import { type ProtocolClass, SocketFactory } from './socket-factory.js';

export interface HasProtocol<Protocol> {
  /** The protocol's facets: the options and calls that only this kind of socket has. */
  readonly protocol: Protocol;
}

/** A client handle that knows its protocol, and so has `protocol`. */
export type ProtocolClientSocketHandle<Protocol extends ConcreteSocketProtocol> = HasProtocol<Protocol> &
  MeetsNeeds<Protocol['policy']> &
  ClientHandleOf<Protocol['policy']>;

type OnServer<Protocol> = '~clientOnly' extends keyof Protocol
  ? Omit<Protocol, keyof NonNullable<Protocol['~clientOnly']> | '~clientOnly'>
  : Protocol;

/** A server handle that knows its protocol, and accepts that protocol's client handles. */
export type ProtocolServerSocketHandle<
  Protocol extends ConcreteSocketProtocol,
  Client = ProtocolClientSocketHandle<Protocol>,
> = HasProtocol<OnServer<Protocol>> & MeetsNeeds<Protocol['policy']> & ServerHandleOf<Protocol['policy'], Client>;

type OwnOptions<Creator> = Creator extends (options: infer Options, signal: never) => unknown
  ? unknown extends Options
    ? unknown
    : NonNullable<Options>
  : never;

type OpenArguments<Options> =
  Record<never, never> extends Options ? [options?: Flat<Options>] : [options: Flat<Options>];

// One list of options in hovers and errors, in place of the parts that it is made of.
type Flat<Options> = { [Name in keyof Options]: Options[Name] } & object;

/** A handle name that can be opened. */
export interface OpenableHandle<Opened extends FileHandle, Options> extends HandleName<Opened> {
  /** Makes a socket, then binds, connects or listens as the options ask. */
  open(...options: OpenArguments<Options>): Promise<Opened>;
}

/** What `ProtocolClientSocketHandle(Protocol)` gives. */
export interface ClientHandleName<
  Protocol extends ConcreteSocketProtocol,
  Named extends FileHandle = ProtocolClientSocketHandle<Protocol>,
> extends OpenableHandle<
    Named,
    ClientOpenOptions<Protocol['policy']> & OwnOptions<Protocol['createClient']>
  > {
  /** A handle on an engine that is already made, at once and without `createClient`. For adapters and pairs. */
  fromEngine(
    engine: ClientEngine,
    options?: Omit<
      ClientOpenOptions<Protocol['policy']>,
      'bind' | 'connect' | 'signal' | 'lookup' | 'idleTimeoutMs'
    >,
  ): Named;
}

/** What `ProtocolServerSocketHandle(Protocol)` gives. */
export type ServerHandleName<
  Protocol extends ConcreteSocketProtocol,
  Named extends FileHandle = ProtocolServerSocketHandle<Protocol>,
> = OpenableHandle<Named, ServerOpenOptions<Protocol['policy']> & OwnOptions<Protocol['createServer']>>;

/** The openable client handle name of a protocol class. */
export function ProtocolClientSocketHandle<
  Protocol extends ConcreteSocketProtocol & { createClient: unknown },
>(Protocol: new () => Protocol): ClientHandleName<Protocol> {
  return handleName(Protocol, 'Client') as ClientHandleName<Protocol>;
}

/** The openable server handle name of a protocol class. */
export function ProtocolServerSocketHandle<
  Protocol extends ConcreteSocketProtocol & { createServer: unknown },
>(Protocol: new () => Protocol): ServerHandleName<Protocol> {
  return handleName(Protocol, 'Server') as ServerHandleName<Protocol>;
}

/** For the link layer's names, which have no server to tell them from. */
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
    ...(role === 'Client' && { fromEngine: factory.clientOver.bind(factory) }),
    [Symbol.hasInstance]: (value: unknown) => factory.made(value, role === 'Client' ? 'client' : 'server'),
  });
}
