import { clearTimeout } from '../../common/timers.js';
import { INet4SocketAddress, INet6SocketAddress, type SocketAddress, UNSocketAddress } from '../../index.js';
import { startTimeout } from './timeouts.js';

/** Whether the address proves that a peer is on this host. An unknown family proves nothing. */
export function isLocal(peer: SocketAddress): boolean {
  if (peer instanceof INet4SocketAddress) return peer.address.isLoopback;
  if (peer instanceof INet6SocketAddress) return (peer.address.toIPv4() ?? peer.address).isLoopback;
  return peer instanceof UNSocketAddress;
}

/** Runs `authorize`, and admits the peer only if it gives `true`. A failure or a timeout refuses the peer. */
export function admits(authorize: () => boolean | Promise<boolean>, timeoutMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = startTimeout(timeoutMs, () => resolve(false))?.unref();
    void (async () => authorize())()
      .catch(() => false)
      .then((verdict) => {
        clearTimeout(timer);
        resolve(verdict === true);
      });
  });
}
