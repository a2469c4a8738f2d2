import { otherCopyHint } from '../common/copies.js';
import type { ClientEngine, Engine, ServerEngine } from '../engine/engine.js';
import { FACETS, type FacetClass, facetOf, SocketFacet } from '../handle/facet.js';
import type { SocketPolicy } from '../policy/index.js';
import { defineMember, isLater } from './later-members.js';

/** The intersection of the instance types of a list of facet classes. */
type AllOf<Facets> = Facets extends readonly [FacetClass<infer First>, ...infer Rest]
  ? First & AllOf<Rest>
  : unknown;

/** For each facet that needs a particular type of engine, requires `createClient` to return that type. */
type EnginesOf<Facets> = Facets extends readonly [FacetClass<SocketFacet<infer E>>, ...infer Rest]
  ? (Engine extends E ? unknown : CreatesEngine<E>) & EnginesOf<Rest>
  : unknown;

/**
 * Records the members of the facets that need a client's engine, so that a server's `protocol` can omit them.
 */
type ClientFacetsOf<Facets> = Facets extends readonly [FacetClass<infer First>, ...infer Rest]
  ? (First extends SocketFacet<infer E>
      ? [E] extends [ClientEngine]
        ? ClientOnly<First>
        : unknown
      : unknown) &
      ClientFacetsOf<Rest>
  : unknown;

type ClientOnly<Facet> = {
  /** A marker for the compiler. It does not exist at run time. */
  readonly '~clientOnly'?: { readonly [Member in keyof Facet]: true };
};

// This is a type alias because the declaration file of a user's exported protocol would have to import an
// interface by name, whereas an alias can be inlined.
type CreatesEngine<E> = {
  createClient?(options: never, signal: AbortSignal | undefined): E | Promise<E>;
};

/**
 * The base of protocol classes. A protocol declares a complete `policy`, and makes its socket's engine in
 * `createClient` or `createServer`. Pass the class to `ProtocolClientSocketHandle` or
 * `ProtocolServerSocketHandle` to get a handle name that opens it.
 *
 * Each socket has one protocol object, which is `handle.protocol`. The object is made non-extensible, so that
 * setting a misspelt option throws. You must therefore declare every field in the class.
 */
export abstract class ConcreteSocketProtocol<E extends Engine = Engine> extends SocketFacet<E> {
  /** What the protocol's sockets can do. Make it with `makeSocketPolicy`, with a value on all six axes. */
  abstract readonly policy: SocketPolicy;

  /**
   * Makes the engine of a client socket. It may be `async`.
   *
   * @param options - The protocol's own options. The type that you declare here is added to the options of
   * `open`. The handle deals with `bind`, `connect` and the limits. Checking the rest, and refusing unknown
   * names, is up to you, unless you pass them on to `nativeClient`.
   * @param signal - The `signal` that was given to `open`.
   */
  createClient?(
    options: never,
    signal: AbortSignal | undefined,
  ): (ClientEngine & E) | Promise<ClientEngine & E>;

  /** Like `createClient`, for a server socket. */
  createServer?(options: never, signal: AbortSignal | undefined): ServerEngine | Promise<ServerEngine>;

  /**
   * Returns a subclass that also has the members of these facets, for your protocol to extend.
   *
   * Two members of the same name are a `TypeError`, with one exception that keeps upgrades from breaking your
   * protocol: if a built-in facet gained the member after the first release, yours wins. `handle.facet(…)`
   * still reaches the built-in member. The compiler sees both, so it refuses yours if its type differs, or if
   * it is a field of a subclass.
   *
   * With a `SocketFacet<MyEngine>` among the facets, `createClient` must return a `MyEngine`. The compiler
   * does not check this for a server's engines or for `fromEngine`. If `MyEngine` is a `ClientEngine`, the
   * type of a server's `protocol` lacks that facet's members.
   */
  static with<
    Base extends abstract new () => ConcreteSocketProtocol,
    const Facets extends readonly FacetClass[],
  >(
    this: Base,
    ...facets: Facets
  ): Pick<Base, keyof Base> &
    (abstract new () => InstanceType<Base> & AllOf<Facets> & EnginesOf<Facets> & ClientFacetsOf<Facets>);
  static with(this: typeof ConcreteSocketProtocol, ...facets: FacetClass[]): unknown {
    // biome-ignore lint/complexity/noThisInStatic: a protocol's subclass mixes into that protocol.
    return mix(this, facets);
  }
}

function mix(Base: typeof ConcreteSocketProtocol, facets: readonly FacetClass[]): unknown {
  const inherited = (Base as { [FACETS]?: readonly FacetClass[] })[FACETS] ?? [];
  abstract class Mixed extends Base {
    static readonly [FACETS] = [...facets, ...inherited];
  }
  for (const Facet of facets) {
    if (!(Facet?.prototype instanceof SocketFacet))
      throw new TypeError(`A facet must be a class that extends SocketFacet${otherCopyHint(Facet)}`);
    const sample = new Facet();
    for (const [key, isMethod] of membersOf(sample)) {
      const later = isLater(sample, key);
      if (key in Mixed.prototype) {
        if (later) continue;
        if (!isLater(Mixed.prototype, key))
          throw new TypeError(`${Facet.name} has "${String(key)}", which the protocol already has`);
      }
      defineMember(Mixed.prototype, key, forwarder(Facet, key, isMethod), later);
    }
  }
  return Mixed;
}

/** The fields, accessors and methods of a facet, each with whether it is a method. */
function membersOf(facet: SocketFacet): Map<PropertyKey, boolean> {
  const members = new Map<PropertyKey, boolean>();
  for (let level: object = facet; level !== SocketFacet.prototype; level = Object.getPrototypeOf(level)) {
    for (const key of Reflect.ownKeys(level)) {
      const isMethod = typeof Object.getOwnPropertyDescriptor(level, key)?.value === 'function';
      if (key !== 'constructor' && !members.has(key)) members.set(key, isMethod);
    }
  }
  return members;
}

// Makes the protocol's member that forwards to a facet. Each facet is a separate object, made at first use,
// so that it can have its own fields and private members.
function forwarder(Facet: FacetClass, key: PropertyKey, isMethod: boolean): PropertyDescriptor {
  const target = (protocol: SocketFacet) =>
    facetOf(protocol, Facet) as unknown as Record<PropertyKey, unknown>;
  if (isMethod) {
    return {
      configurable: true,
      writable: true,
      value(this: SocketFacet, ...args: unknown[]): unknown {
        const facet = target(this);
        return (facet[key] as (...args: unknown[]) => unknown).apply(facet, args);
      },
    };
  }
  return {
    configurable: true,
    get(this: SocketFacet): unknown {
      return target(this)[key];
    },
    set(this: SocketFacet, value: unknown): void {
      target(this)[key] = value;
    },
  };
}
