// What holds for every way of trying the addresses of a name.

import type { SocketAddress } from '../address/index.js';
import type { ClientEngine } from './engine.js';
import { failure } from './socket-error.js';

/** How long an address has to itself before the next is tried (RFC 8305). */
export const ATTEMPT_DELAY_MS = 250;
/** How often one address is tried when the fault lies with the port that the kernel chose. */
export const MAX_PORT_TRIES = 3;

/** Takes the families in turn, so that a broken one delays the other by one attempt only (RFC 8305). */
export function alternateFamilies(addresses: readonly SocketAddress[]): readonly SocketAddress[] {
  if (addresses.length < 3) return addresses;
  const preferred = addresses.filter(({ family }) => family === addresses[0]?.family);
  const others = addresses.filter(({ family }) => family !== addresses[0]?.family);
  return [...preferred.flatMap((address) => [address, ...others.splice(0, 1)]), ...others];
}

/** Where nothing listens on a local port, the kernel can give a client that very port, and it answers itself. */
export function reachedItself(engine: ClientEngine, target: SocketAddress): boolean {
  const local = engine.local?.();
  if (local === undefined || !('port' in local && 'port' in target) || local.port !== target.port)
    return false;
  return engine.peer?.().equals(local) === true;
}

export function nobodyListens(address: SocketAddress): Error {
  return failure('ECONNREFUSED', 'connect', { address });
}
