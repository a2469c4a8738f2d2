import { otherCopyHint } from '../common/copies.js';
import type { ClientEngine, Engine, ServerEngine } from '../engine/engine.js';
import { FACETS, type FacetClass, facetOf, SocketFacet } from '../handle/facet.js';
import type { SocketPolicy } from '../policy/index.js';
import { defineMember, isLater } from './later-members.js';

type AllOf<Facets> = Facets extends readonly [FacetClass<infer First>, ...infer Rest]
  ? First & AllOf<Rest>
  : unknown;

/** Requires of `createClient` the engine of each facet that asks for more than any engine has. */
type EnginesOf<Facets> = Facets extends readonly [FacetClass<SocketFacet<infer E>>, ...infer Rest]
  ? (Engine extends E ? unknown : CreatesEngine<E>) & EnginesOf<Rest>
  : unknown;

/** Notes the members of each facet that needs a client's engine, which a server's `protocol` then lacks. */
type ClientFacetsOf<Facets> = Facets extends readonly [FacetClass<infer First>, ...infer Rest]
  ? (First extends SocketFacet<infer E>
      ? [E] extends [ClientEngine]
        ? ClientOnly<First>
        : unknown
      : unknown) &
      ClientFacetsOf<Rest>
  : unknown;

type ClientOnly<Facet> = {
  /** For the compiler only. */
  readonly '~clientOnly'?: { readonly [Member in keyof Facet]: true };
};

// Not an interface, which the declarations of an exported protocol would have to name.
type CreatesEngine<E> = {
  createClient?(options: never, signal: AbortSignal | undefined): E | Promise<E>;
};

/**
 * The base of protocol classes. A protocol declares a complete `policy`, and makes its socket's engine in
 * `createClient` or `createServer`. Each socket has one protocol object, which is `handle.protocol`.
 */
export abstract class ConcreteSocketProtocol<E extends Engine = Engine> extends SocketFacet<E> {
  /** A value on each of the six axes, from `makeSocketPolicy`. */
  abstract readonly policy: SocketPolicy;

  /**
   * Makes the engine of a client socket from the protocol's own options, whose type becomes that of
   * `open`. `bind`, `connect` and the limits are dealt with by the handle.
   */
  createClient?(
    options: never,
    signal: AbortSignal | undefined,
  ): (ClientEngine & E) | Promise<ClientEngine & E>;

  /** Like `createClient`, for a server socket. */
  createServer?(options: never, signal: AbortSignal | undefined): ServerEngine | Promise<ServerEngine>;

  /**
   * This class with the members of these facets, to be extended. With a `SocketFacet<MyEngine>` among
   * them, `createClient` must return a `MyEngine`.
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

// Each facet is an object of its own, made at first use, so that it can have fields and private members.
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
