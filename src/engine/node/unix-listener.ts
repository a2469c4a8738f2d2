import { connect } from 'node:net';
import { UNSocketAddress } from '../../address/index.js';
import { requireBinding } from '../binding/binding.js';
import type { Descriptor } from '../binding/descriptor.js';
import { makeSocket } from '../binding/sockets.js';
import { failure } from '../socket-error.js';
import { explainBindFailure, removeIfStale, SocketFile } from '../socket-file.js';
import { ListenerEngine } from './listener-engine.js';
import { OptionStore } from './option-store.js';
import { UnixEngine } from './unix-engine.js';
import { BEYOND_NODE, toNodePath, UNIX_OPTIONS, UNIX_STREAM } from './unix-path.js';

// At exit Node would close these itself, and unlink their paths whoever owns them by then.
const listening = new Set<UnixListener>();

function closeAll(): void {
  for (const listener of listening) listener.close();
}

function probe(path: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = connect({ path }, () => resolve(void socket.destroy())).on('error', reject);
  });
}

/** A listening Unix stream socket on `node:net`. */
export class UnixListener extends ListenerEngine {
  protected readonly options = new OptionStore(UNIX_OPTIONS);
  readonly #removeStale: boolean;
  #address = UNSocketAddress.UNNAMED;
  #file: SocketFile | undefined = undefined;

  constructor(removeStale: boolean) {
    super();
    this.#removeStale = removeStale;
  }

  /** Takes over a socket that is already listening. Its file stays its maker's. */
  adopt(descriptor: Descriptor): this {
    this.#address = this.serveNatively(descriptor, UNIX_STREAM).local() as UNSocketAddress;
    return this;
  }

  bind(address: UNSocketAddress): void {
    if (!this.#address.isUnnamed)
      throw failure('EINVAL', 'bind', { address }, 'the socket already has an address');
    this.#address = address;
  }

  local(): UNSocketAddress {
    return this.#address;
  }

  async listen(backlog: number): Promise<void> {
    const address = this.#address;
    if (address.isUnnamed) throw failure('EDESTADDRREQ', 'listen', {}, 'bind the server first');
    try {
      const path = toNodePath(address);
      if (this.#removeStale && path !== undefined) await removeIfStale(address, () => probe(path));
      if (path === undefined || this.options.needsBinding) {
        requireBinding(BEYOND_NODE);
        this.serveNatively(makeSocket(UNIX_STREAM.kind), UNIX_STREAM, address, backlog);
        return;
      }
      await this.serve({ path, backlog });
    } catch (error) {
      this.#address = UNSocketAddress.UNNAMED;
      throw explainBindFailure(error, 'listen', address);
    }
    if (address.isAbstract || !this.ownsDescriptor) return;
    this.#file = new SocketFile(address);
    if (listening.size === 0) process.on('exit', closeAll);
    listening.add(this);
  }

  override close(): void {
    if (listening.delete(this) && listening.size === 0) process.off('exit', closeAll);
    if (this.#file === undefined) super.close();
    else this.#file.shielding(this.#address.path, () => super.close());
    this.#file?.remove();
    this.#file = undefined;
  }

  protected makeClient(): UnixEngine {
    return new UnixEngine(this.#address);
  }
}
