import type { SocketAddress } from '../../address/index.js';
import { clearTimeout, setTimeout } from '../../common/timers.js';
import { check, EAGAIN, EINPROGRESS, requireBinding } from '../binding/binding.js';
import { Descriptor, WRITABLE } from '../binding/descriptor.js';
import type { ClientEngine } from '../engine.js';
import { tryKernelOption } from '../options/kernel.js';
import { takeLingerSeconds } from '../options/linger.js';
import { SO_LINGER } from '../options/socket.js';
import { closedError, failure } from '../socket-error.js';
import { isUrgent } from '../urgent.js';

/** How long the SYN waits for a first write. Then it leaves without data, as the server may speak first. */
const FIRST_WRITE_MS = 20;
const NOTHING = new Uint8Array();

/**
 * A Fast Open connection whose SYN the kernel holds back for the first write. That write lasts until the
 * handshake is over, because closing or shutting down before then would discard its data.
 */
export class HeldHandshake {
  readonly peer: SocketAddress;
  /** Whether a write has completed the handshake, so that later writes can go straight to the engine. */
  over = false;
  readonly #engine: ClientEngine;
  readonly #timer: NodeJS.Timeout;
  #stopWaiting: (() => void) | undefined = undefined;

  constructor(engine: ClientEngine, peer: SocketAddress) {
    this.#engine = engine;
    this.peer = peer;
    this.#timer = setTimeout(() => this.#send(NOTHING), FIRST_WRITE_MS).unref();
  }

  async write(data: Uint8Array = NOTHING): Promise<void> {
    clearTimeout(this.#timer);
    const result = this.#send(isUrgent(data) ? NOTHING : data);
    const sent = result === EAGAIN || result === EINPROGRESS ? 0 : check(result, 'write', this.peer);
    const rest = sent === 0 ? data : data.subarray(sent);
    // Even with nothing left, the engine's write is what reports a failed handshake.
    do await this.#writable();
    while ((await this.#engine.write?.(rest)) === false);
    this.over = true;
  }

  abandon(): void {
    clearTimeout(this.#timer);
    this.#stopWaiting?.();
  }

  #send(data: Uint8Array): number {
    const { fd = -1 } = this.#engine;
    return fd < 0 ? EAGAIN : requireBinding('write').send(fd, data);
  }

  /** Watches a copy of the descriptor, since the engine watches the original. */
  #writable(): Promise<void> {
    return new Promise((resolve, reject) => {
      const { fd = -1 } = this.#engine;
      if (fd < 0) throw failure('EPIPE', 'write', { address: this.peer });
      const copy = new Descriptor(check(requireBinding('write').duplicate(fd), 'write', this.peer));
      const stop = (error?: Error): void => {
        this.#stopWaiting = undefined;
        // The binding clears `SO_LINGER` when it closes any copy of a descriptor, so restore it afterwards.
        const seconds = error === undefined ? takeLingerSeconds(copy.fd) : 0;
        copy.close();
        if (seconds > 0 && this.#engine.fd === fd) tryKernelOption(fd, SO_LINGER, seconds);
        if (error === undefined) resolve();
        else reject(error);
      };
      this.#stopWaiting = () => stop(closedError('write'));
      copy.watcher = { onReady: () => stop() };
      copy.watch(WRITABLE, true);
    });
  }
}
