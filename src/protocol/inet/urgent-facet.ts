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

/** TCP's urgent data: single bytes that the receiver gets apart from the stream. */
export class UrgentSocketProtocol extends SocketFacet {
  #kept: number | undefined = undefined;
  #keeping = false;

  /** `SO_OOBINLINE`: receive urgent bytes in the stream, at their place. */
  get urgentInline(): boolean {
    return this.readOption(SO_OOBINLINE);
  }

  set urgentInline(on: boolean) {
    this.writeOption(SO_OOBINLINE, checkBoolean('urgentInline', on));
  }

  /** Saves an urgent byte for `takeUrgent` before reading past it. It needs the native engine. */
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

  /** Sends one urgent byte, in order with the other writes. */
  async writeUrgent(byte: number, options?: WaitOptions): Promise<void> {
    const data = urgentData(checkInteger('byte', byte, 0, 255));
    this.#connection('writeUrgent');
    return (this.handle as unknown as ClientHandle).write(data, options);
  }

  /** The latest urgent byte, once, or `undefined` if none has come. It does not wait. */
  takeUrgent(): number | undefined {
    this.#save(this.#connection('takeUrgent'));
    const byte = this.#kept;
    this.#kept = undefined;
    return byte;
  }

  /** An engine that held the facet would keep a forgotten socket from being collected. */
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
