import type { SocketAddress } from '../address/index.js';
import type { ClientEngine } from './engine.js';

/** The peer's address for an error report, or `undefined` if the engine cannot tell it. It never throws. */
export function knownPeerOf(engine: ClientEngine): SocketAddress | undefined {
  try {
    return engine.connected ? engine.peer?.() : undefined;
  } catch {
    return undefined;
  }
}
