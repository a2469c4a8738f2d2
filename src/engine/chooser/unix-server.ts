import type { Socket } from 'node:net';
import { UNSocketAddress } from '../../address/index.js';
import { requireBinding } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { makeSocket } from '../binding/sockets.js';
import type { Backend, ClientEngine } from '../engine.js';
import { removeStaleFile } from '../native/native-socket.js';
import { pathForPrimary } from '../node/cluster-path.js';
import { probePath } from '../node/listener.js';
import { isClusterWorker } from '../node/runtime.js';
import { BEYOND_NODE, NodeUnixEngine, toNodePath, UNIX_OPTIONS } from '../node/unix.js';
import { OptionStore } from '../options/store.js';
import { alreadyBound, codeOf, failure } from '../socket-error.js';
import { explainBindFailure, removeIfStale } from '../socket-file.js';
import { StreamServer } from './stream-server.js';
import { UNIX_STREAM } from './unix-client.js';

/** A listening Unix stream socket. */
export class UnixServer extends StreamServer {
  readonly #removeStale: boolean;
  #address = UNSocketAddress.UNNAMED;

  constructor(asked: Backend | undefined, removeStale: boolean) {
    super(asked, new OptionStore(UNIX_OPTIONS));
    this.#removeStale = removeStale;
  }

  /** Takes over a socket that is already listening. Its file stays its maker's. */
  adopt(descriptor: Descriptor): this {
    this.#address = this.listenOnBinding(descriptor, UNIX_STREAM, true) as UNSocketAddress;
    return this;
  }

  bind(address: UNSocketAddress): void {
    if (!this.#address.isUnnamed) throw alreadyBound(address);
    this.#address = address;
  }

  local(): UNSocketAddress {
    return this.#address;
  }

  async listen(backlog: number): Promise<void> {
    const address = this.#address;
    if (address.isUnnamed) throw failure('EDESTADDRREQ', 'listen', {}, 'bind the server first');
    try {
      await this.#listenAt(address, backlog);
    } catch (error) {
      this.#address = UNSocketAddress.UNNAMED;
      throw explainBindFailure(error, 'listen', address);
    }
  }

  protected onNode(socket: Socket): ClientEngine {
    return new NodeUnixEngine(socket, this.#address, this.options.copy());
  }

  async #listenAt(address: UNSocketAddress, backlog: number): Promise<void> {
    const path = toNodePath(address);
    const needsBinding = path === undefined || this.options.needsBinding;
    if (path !== undefined && this.listensOnNode(needsBinding)) {
      if (this.#removeStale) await removeIfStale(address, () => probePath(path));
      // The file of a shared socket is the primary's.
      if (isClusterWorker() && (await this.#listenThroughPrimary(address, path, backlog))) return;
      const listener = await this.listenOnNode({ path, backlog, exclusive: true }, UNIX_STREAM);
      if (!address.isAbstract && listener.server.listening) listener.ownFile(address);
      return;
    }
    requireBinding(BEYOND_NODE);
    if (this.#removeStale) await removeStaleFile(address, UNIX_STREAM.kind);
    this.listenOnBinding(makeSocket(UNIX_STREAM.kind), UNIX_STREAM, needsBinding, { address, backlog });
  }

  /** Has the cluster's primary listen. Returns `false` if this address cannot be passed to it unchanged. */
  async #listenThroughPrimary(address: UNSocketAddress, ownPath: string, backlog: number): Promise<boolean> {
    const path = pathForPrimary(ownPath);
    if (path === undefined) return false;
    try {
      await this.listenOnNode({ path, backlog }, UNIX_STREAM);
      return true;
    } catch (error) {
      // The primary is not in the directory that we took it to be in.
      if (address.isAbstract && codeOf(error) === 'EINVAL') return false;
      throw error;
    }
  }
}
