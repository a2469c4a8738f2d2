import type { INetSocketAddress } from '../address/index.js';
import type { SocketOption } from './options/option.js';
import { SO_BINDTODEVICE } from './options/socket.js';

/**
 * Tracks why a socket is bound to a device. The kernel binds it when it connects to a link-local peer, just
 * as the `device` option does. Only a device that the program chose must be restored when the peer changes.
 */
export class PeerDevice {
  readonly #current: () => string;
  #cameWithPeer = false;

  constructor(current: () => string) {
    this.#current = current;
  }

  /** The device that the program chose, or `''`. */
  get chosen(): string {
    return this.#cameWithPeer ? '' : this.#current();
  }

  /** To be called before the kernel connects. */
  noteConnect(peer: INetSocketAddress): void {
    this.#cameWithPeer = peer.family === 'inet6' && peer.scope !== undefined && this.#current() === '';
  }

  noteOption<Value>({ level, code }: SocketOption<Value>): void {
    if (level === SO_BINDTODEVICE.level && code === SO_BINDTODEVICE.code) this.#cameWithPeer = false;
  }
}
