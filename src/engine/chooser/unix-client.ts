import type { Socket } from 'node:net';
import { UNSocketAddress } from '../../address/index.js';
import { AF_UNIX } from '../../address/sockaddr.js';
import { requireBinding } from '../binding/binding.js';
import { closeOnError, makeSocket } from '../binding/sockets.js';
import type { Attempt, Backend, ClientEngine } from '../engine.js';
import { AddressCodec } from '../native/address-codec.js';
import type { NativeSettings } from '../native/native-socket.js';
import { NativeStreamEngine } from '../native/stream-engine.js';
import { BEYOND_NODE, NodeUnixEngine, toNodePath, UNIX_OPTIONS } from '../node/unix.js';
import { OptionStore } from '../options/store.js';
import { failure } from '../socket-error.js';
import { StreamClient } from './stream-client.js';

export const UNIX_STREAM: NativeSettings = {
  kind: { domain: AF_UNIX, type: 'stream' },
  codec: new AddressCodec(UNSocketAddress, AF_UNIX),
};

/** A Unix stream client that has yet to connect. Only the binding can bind one. */
export class UnixClient extends StreamClient {
  readonly #removeStale: boolean;
  /** The socket that `bind` made. It keeps the socket file, even after Node has been given its descriptor. */
  #bound: NativeStreamEngine | undefined = undefined;
  #local = UNSocketAddress.UNNAMED;
  #dialed = UNSocketAddress.UNNAMED;

  constructor(backend: Backend, removeStale: boolean) {
    super(backend, new OptionStore(UNIX_OPTIONS));
    this.#removeStale = removeStale;
  }

  async bind(address: UNSocketAddress): Promise<void> {
    if (this.connected) throw failure('EINVAL', 'bind', { address }, 'the socket is already connected');
    this.#bound ??= this.#makeSocket('binding a Unix client');
    await this.#bound.bind(address);
    this.#local = this.#bound.local() as UNSocketAddress;
  }

  local(): UNSocketAddress {
    return this.#local;
  }

  /** The path as it was given. The kernel has the one that the server gave, which may be relative. */
  override peer(): UNSocketAddress {
    return this.#dialed;
  }

  protected override abandon(): void {
    super.abandon();
    if (this.#bound !== this.inner) this.#bound?.terminate();
  }

  protected onNode(socket: Socket): ClientEngine {
    return new NodeUnixEngine(socket, this.#local, this.options.copy());
  }

  protected attempt(address: UNSocketAddress): Attempt<ClientEngine> {
    this.#dialed = address;
    const bound = this.#bound;
    const path =
      this.backend === 'node' && !bound && !this.options.needsBinding ? toNodePath(address) : undefined;
    if (path !== undefined) return this.attemptOnNode({ path });
    const engine = bound ?? this.#makeSocket(BEYOND_NODE);
    closeOnError(engine.descriptor, ({ fd }) => this.options.prepare(fd));
    return this.attemptOnBinding(engine, address, () => (bound ? bound.cancelConnect() : engine.terminate()));
  }

  #makeSocket(feature: string): NativeStreamEngine {
    requireBinding(feature);
    return new NativeStreamEngine(
      makeSocket(UNIX_STREAM.kind),
      { ...UNIX_STREAM, removeStale: this.#removeStale },
      false,
    );
  }
}
