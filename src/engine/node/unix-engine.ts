import { UNSocketAddress } from '../../address/index.js';
import { check, optionalBinding, requireBinding } from '../binding/binding.js';
import { makeSocket } from '../binding/sockets.js';
import { NativeSocket } from '../native/native-socket.js';
import { failure } from '../socket-error.js';
import type { Connection } from './connection.js';
import { WatchedSocket } from './direct-connection.js';
import { OptionStore } from './option-store.js';
import { wrapping } from './private-handle.js';
import { SocketEngine } from './socket-engine.js';
import { BEYOND_NODE, toNodePath, UNIX_OPTIONS, UNIX_STREAM } from './unix-path.js';

/** A Unix stream connection on `node:net`. The binding binds and connects where Node cannot. */
export class UnixEngine extends SocketEngine {
  readonly #removeStale: boolean;
  #local: UNSocketAddress | undefined;
  #peer: UNSocketAddress | undefined = undefined;
  #prepared: NativeSocket | undefined = undefined;

  constructor(local: UNSocketAddress | undefined, removeStale = false) {
    super();
    this.#local = local;
    this.#removeStale = removeStale;
  }

  async bind(address: UNSocketAddress): Promise<void> {
    if (this.connected) throw failure('EINVAL', 'bind', { address }, 'the socket is already connected');
    const socket = this.#prepare('binding a Unix client');
    await socket.bind(address);
    this.#local = socket.local() as UNSocketAddress;
  }

  local(): UNSocketAddress {
    return this.#local ?? this.#askKernel('getsockname');
  }

  peer(): UNSocketAddress {
    return this.#peer ?? this.#askKernel('getpeername');
  }

  protected override destroy(): void {
    this.#prepared?.terminate();
    super.destroy();
  }

  protected makeOptionStore(): OptionStore<Connection> {
    return new OptionStore(UNIX_OPTIONS);
  }

  protected dial(address: UNSocketAddress): WatchedSocket {
    const path = toNodePath(address);
    if (path !== undefined && !this.#prepared && !this.needsBinding)
      return new WatchedSocket().connect({ path });
    const { descriptor } = this.#prepare(BEYOND_NODE);
    this.options.prepare(descriptor.fd);
    check(descriptor.binding.connect(descriptor.fd, address.toBytes()), 'connect', address);
    const socket = new WatchedSocket(wrapping(descriptor.handOver()));
    process.nextTick(() => socket.emit('connect'));
    return socket;
  }

  protected notePeer(_: Connection, dialed: UNSocketAddress | undefined): void {
    this.#peer = dialed;
    if (dialed !== undefined) this.#local ??= UNSocketAddress.UNNAMED;
  }

  #prepare(feature: string): NativeSocket {
    requireBinding(feature);
    if (this.#prepared === undefined || this.#prepared.descriptor.closed) {
      this.#prepared?.terminate();
      this.#prepared = new NativeSocket(makeSocket(UNIX_STREAM.kind), {
        ...UNIX_STREAM,
        removeStale: this.#removeStale,
      });
    }
    return this.#prepared;
  }

  /** Node does not tell the names of a Unix connection. */
  #askKernel(call: 'getsockname' | 'getpeername'): UNSocketAddress {
    const { fd } = this;
    const known = fd !== undefined && optionalBinding() !== undefined;
    return known ? (UNIX_STREAM.codec.nameOf(fd, call) as UNSocketAddress) : UNSocketAddress.UNNAMED;
  }
}
