import { refuseUnknownOptions } from '../common/arguments.js';
import type { ClientEngine } from '../engine/index.js';
import type { FacetClass, FileHandle } from '../handle/index.js';
import { makeLimits } from '../handle/limits.js';
import type { SocketPolicy } from '../policy/index.js';
import { ConcreteSocketProtocol, ProtocolClientSocketHandle } from '../protocol/index.js';

/** The options of a handle that an adapter makes. */
export interface AdapterOptions {
  /** How long `close()` waits for pending writes. 30,000 by default. */
  readonly closeTimeoutMs?: number | undefined;
}

/**
 * Checks the options that all adapters share. Adapters call it first, so that a bad option leaves the handle
 * with the caller.
 */
export function adapterOptions({ closeTimeoutMs, ...rest }: AdapterOptions): AdapterOptions {
  refuseUnknownOptions(rest, 'this adapter');
  return { closeTimeoutMs: makeLimits({ closeTimeoutMs }).closeTimeoutMs };
}

type Maker = (engine: ClientEngine, options?: AdapterOptions) => FileHandle;

const makers = new WeakMap<SocketPolicy, Map<string, Maker>>();

function makerFor(name: string, policy: SocketPolicy, facets: readonly FacetClass[]): Maker {
  class Adapted extends ConcreteSocketProtocol.with(...facets) {
    readonly policy = policy;

    override createClient({ engine }: { engine: ClientEngine }): ClientEngine {
      return engine;
    }
  }
  return ProtocolClientSocketHandle(Object.defineProperty(Adapted, 'name', { value: `${name}Protocol` }))
    .fromEngine;
}

/**
 * Makes a handle on `engine`. An adapter learns its policy only at run time, so protocol classes are made on
 * demand.
 */
export function handleOver(
  name: string,
  policy: SocketPolicy,
  engine: ClientEngine,
  options: AdapterOptions,
  ...facets: FacetClass[]
): FileHandle {
  const byName = makers.get(policy) ?? new Map<string, Maker>();
  const make = byName.get(name) ?? makerFor(name, policy, facets);
  makers.set(policy, byName.set(name, make));
  return make(engine, options);
}
