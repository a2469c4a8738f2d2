// What the two ways of trying a name's addresses share: `chooser/dial.ts` and `native/connect-in-turn.ts`.

import type { SocketAddress } from '../address/index.js';
import type { ClientEngine } from './engine.js';
import { failure } from './socket-error.js';

/** How long an address has to itself before the next is tried (RFC 8305). */
export const ATTEMPT_DELAY_MS = 250;
/** How often one address is tried if the failure is due to the local port that the kernel chose. */
export const MAX_PORT_TRIES = 3;

/** Takes the families in turn, so that a broken one delays the other by one attempt only (RFC 8305). */
export function alternateFamilies(addresses: readonly SocketAddress[]): readonly SocketAddress[] {
  if (addresses.length < 3) return addresses;
  const preferred = addresses.filter(({ family }) => family === addresses[0]?.family);
  const others = addresses.filter(({ family }) => family !== addresses[0]?.family);
  return [...preferred.flatMap((address) => [address, ...others.splice(0, 1)]), ...others];
}

/**
 * Whether a client has connected to itself. That happens if nothing listens on a local port, and the kernel
 * picks that same port for the client.
 */
export function reachedItself(engine: ClientEngine, target: SocketAddress): boolean {
  const local = engine.local?.();
  if (local === undefined || !('port' in local && 'port' in target) || local.port !== target.port)
    return false;
  return engine.peer?.().equals(local) === true;
}

export function nobodyListens(address: SocketAddress): Error {
  return failure('ECONNREFUSED', 'connect', { address });
}
