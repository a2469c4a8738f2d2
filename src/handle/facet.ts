import { invalidArgument } from '../common/arguments.js';
import { markAsOurs } from '../common/copies.js';
import type { ClientEngine, Engine } from '../engine/engine.js';
import type { SocketOption } from '../engine/options/option.js';
import { closedError } from '../engine/socket-error.js';
import { PolicyError } from '../policy/index.js';
import type { Body } from './body.js';
import type { ClientHandle } from './client-handle.js';
import type { Message } from './client-input.js';
import type { ClientSocketHandle, FileHandle, ServerSocketHandle } from './handle-types.js';
import type { ReadOptions } from './members.js';

/** A facet's class, as `facet()` and `ConcreteSocketProtocol.with()` take it. */
export type FacetClass<Facet extends SocketFacet = SocketFacet> = new () => Facet;

type HandleFor<E> = E extends ClientEngine ? ClientSocketHandle : ClientSocketHandle | ServerSocketHandle;

/**
 * Ties a protocol or facet object to its socket. This and the next four functions are assigned inside
 * `SocketFacet`, so that they can reach its private fields without becoming public API.
 */
export let attach: (facet: SocketFacet, body: Body) => void;
/** The socket's descriptor, for a facet to give to the program. */
export let descriptorFor: (facet: SocketFacet) => number | undefined;
export let isAttached: (facet: SocketFacet) => boolean;
/** Whether a facet's waits keep the process alive. */
export let isReferenced: (facet: SocketFacet) => boolean;
/** The protocol object's instance of a facet class, which is created at its first use. */
export let facetOf: <Facet extends SocketFacet>(protocol: SocketFacet, Facet: FacetClass<Facet>) => Facet;

/**
 * The base of all facets: classes with one group of a protocol's options or calls.
 * `E` is the engine that the facet works on, which the protocol's `createClient` must return.
 */
export abstract class SocketFacet<E extends Engine = Engine> {
  #body: Body | undefined = undefined;
  /**
   * A map that a protocol object shares with its facets. It holds each facet under its class, and the
   * protocol object under `undefined`, so holding any facet keeps the socket from counting as forgotten.
   */
  #family: Map<unknown, SocketFacet> | undefined = undefined;

  static {
    attach = (facet, body) => {
      facet.#body = body;
    };
    descriptorFor = (facet) => facet.#openBody().shareDescriptor();
    isAttached = (facet) => facet.#body !== undefined;
    isReferenced = (facet) => facet.#openBody().referenced;
    facetOf = <Facet extends SocketFacet>(protocol: SocketFacet, Facet: FacetClass<Facet>): Facet => {
      if (!(#body in Object(protocol)))
        throw invalidArgument(
          'Use a member of `protocol` on the object itself, not taken off it or through a Proxy',
        );
      protocol.#family ??= new Map([[undefined, protocol]]);
      let facet = protocol.#family.get(Facet);
      if (facet === undefined) {
        facet = new Facet();
        facet.#body = protocol.#body;
        facet.#family = protocol.#family.set(Facet, facet);
      }
      return facet as Facet;
    };
  }

  /** The socket's engine. Throws `ERR_SOCKET_CLOSED` once the socket is closed. */
  protected get engine(): E {
    return this.#openBody().engine as E;
  }

  /**
   * A handle on the socket, for a facet that reads or writes. It does not count as an owner, so never release
   * it.
   */
  protected get handle(): HandleFor<E> {
    const body = this.#openBody();
    const handle = body.makeHandle(this.#family?.get(undefined) ?? this);
    return (body.referenced ? handle : handle.unref()) as FileHandle as HandleFor<E>;
  }

  /**
   * Like the handle's `read`, but also returns the sender and the engine's attachment, if any. The caller
   * must free the attachment.
   */
  protected async readMessage(options?: ReadOptions): Promise<Message | null> {
    const { handle } = this;
    if (handle.role === 'server') throw new PolicyError('A server handle cannot be read');
    return (handle.constructor as typeof ClientHandle).readMessage(
      handle as unknown as ClientHandle,
      options,
    );
  }

  /** Reads an option through the engine. */
  protected readOption<Value>(option: SocketOption<Value>): Value {
    return this.#openBody().getOption(option);
  }

  /** Sets an option through the engine. */
  protected writeOption<Value>(option: SocketOption<Value>, value: Value): void {
    this.#openBody().setOption(option, value);
  }

  #openBody(): Body {
    if (this.#body === undefined)
      throw new TypeError('A facet can only be used once its socket has been made');
    if (this.#body.closed) throw closedError(this.constructor.name);
    return this.#body;
  }
}

/** The key under which a protocol class lists its facets. */
export const FACETS = Symbol('facets');

/** The protocol's facet of that class or of a subclass, if it has one. */
export function findFacet<Facet extends SocketFacet>(
  protocol: SocketFacet,
  Facet: FacetClass<Facet>,
): Facet | undefined {
  if (protocol instanceof Facet) return protocol;
  const mixed = (protocol.constructor as { [FACETS]?: readonly FacetClass[] })[FACETS];
  const Found = mixed?.find((Mixed) => Mixed === Facet || Mixed.prototype instanceof Facet);
  return Found && (facetOf(protocol, Found) as Facet);
}

markAsOurs(SocketFacet);
