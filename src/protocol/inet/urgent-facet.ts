import { checkBoolean, checkInteger } from '../../common/arguments.js';
import { requireBinding } from '../../engine/binding/binding.js';
import { innermost } from '../../engine/chooser/late-client.js';
import type { ClientEngine } from '../../engine/engine.js';
import { NativeStreamEngine } from '../../engine/native/stream-engine.js';
import { NodeStreamEngine } from '../../engine/node/stream-engine.js';
import { IPPROTO_MPTCP } from '../../engine/options/multipath.js';
import { SO_OOBINLINE, SO_PROTOCOL } from '../../engine/options/socket.js';
import { failure } from '../../engine/socket-error.js';
import { urgentData } from '../../engine/urgent.js';
import type { ClientHandle } from '../../handle/client-handle.js';
import { SocketFacet, type WaitOptions } from '../../handle/index.js';
import { addedLater } from '../later-members.js';

/**
 * TCP's urgent data: single bytes that the receiver gets separately from the stream. It needs the Linux
 * binding, and is not available on TLS or Multipath TCP.
 *
 * The kernel forgets an urgent byte once the data behind it is read, and handles read ahead. A receiver must
 * therefore set {@link urgentInline} or {@link keepUrgent} before the byte arrives.
 */
export class UrgentSocketProtocol extends SocketFacet {
  #kept: number | undefined = undefined;
  #keeping = false;

  /** `SO_OOBINLINE`: delivers urgent bytes in the stream, at their position. It is off by default. */
  get urgentInline(): boolean {
    return this.readOption(SO_OOBINLINE);
  }

  set urgentInline(on: boolean) {
    this.writeOption(SO_OOBINLINE, checkBoolean('urgentInline', on));
  }

  /**
   * Whether to save an urgent byte for {@link takeUrgent} before reading past it, at the cost of one more
   * system call for each read. It needs a connected socket on the native engine.
   */
  get keepUrgent(): boolean {
    return this.#keeping;
  }

  set keepUrgent(on: boolean) {
    checkBoolean('keepUrgent', on);
    const engine = this.#connection('keepUrgent');
    if (!(engine instanceof NativeStreamEngine))
      throw failure('ENOTSUP', 'keepUrgent', {}, "Node reads past urgent bytes: use engine: 'native'");
    engine.beforeReceive = on ? UrgentSocketProtocol.#saver(new WeakRef(this), engine) : undefined;
    this.#keeping = on;
  }

  /** Sends one urgent byte (`MSG_OOB`), from 0 to 255, in order with the other writes. */
  async writeUrgent(byte: number, options?: WaitOptions): Promise<void> {
    const data = urgentData(checkInteger('byte', byte, 0, 255));
    this.#connection('writeUrgent');
    return (this.handle as unknown as ClientHandle).write(data, options);
  }

  /** Removes and returns the latest urgent byte, or `undefined` if there is none. It does not wait. */
  takeUrgent(): number | undefined {
    this.#save(this.#connection('takeUrgent'));
    const byte = this.#kept;
    this.#kept = undefined;
    return byte;
  }

  /**
   * Makes the engine's hook for `keepUrgent`. It holds the facet weakly, because otherwise a forgotten socket
   * could never be garbage-collected.
   */
  static #saver(facet: WeakRef<UrgentSocketProtocol>, engine: ClientEngine): () => void {
    return () => {
      const alive = facet.deref();
      if (alive !== undefined) alive.#save(engine);
    };
  }

  #save({ fd = -1 }: ClientEngine): void {
    const byte = fd < 0 ? -1 : requireBinding('takeUrgent').recvUrgent(fd);
    if (byte >= 0) this.#kept = byte;
  }

  #connection(call: string): ClientEngine {
    const engine = innermost(this.engine) as ClientEngine;
    requireBinding(call);
    if (this.handle.role === 'server' || engine.connected === false) throw failure('ENOTCONN', call);
    if (!(engine instanceof NativeStreamEngine || engine instanceof NodeStreamEngine))
      throw failure('ENOTSUP', call, {}, 'the engine has no urgent data');
    // The kernel would send the byte as ordinary data.
    if (this.readOption(SO_PROTOCOL) === IPPROTO_MPTCP)
      throw failure('ENOTSUP', call, {}, 'Multipath TCP has no urgent data');
    return engine;
  }
}

addedLater(UrgentSocketProtocol, 'urgentInline', 'keepUrgent', 'writeUrgent', 'takeUrgent');
