import type { ListenOptions, Server, Socket } from 'node:net';
import type { UNSocketAddress } from '../../address/index.js';
import { nodeNet } from '../../common/builtins.js';
import type { ClientEngine, ServerEvents } from '../engine.js';
import { failure } from '../socket-error.js';
import { SocketFile } from '../socket-file.js';
import { descriptorOf } from './private-handle.js';
import { isClusterWorker } from './runtime.js';
import { listenWithScope } from './scopes.js';

/** Node would throw its refusal of a TCP listener from a later tick, where nobody can catch it. */
function networkDenied(): boolean {
  return process.permission?.has('net') === false && process.allowedNodeEnvironmentFlags.has('--allow-net');
}

/** Fails as a client of this path would. */
export function probePath(path: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = nodeNet()
      .connect({ path }, () => resolve(void socket.destroy()))
      .on('error', reject);
  });
}

// At exit Node would close these itself, and unlink their paths whoever owns them by then.
const withFiles = new Set<NodeListener>();

function closeAll(): void {
  for (const listener of withFiles) listener.close();
}

/** A listening `net.Server`. It cannot pause. */
export class NodeListener {
  readonly server: Server;
  readonly #events: ServerEvents;
  #file: { readonly made: SocketFile; readonly path: string } | undefined = undefined;
  #closed = false;

  constructor(events: ServerEvents, makeClient: (socket: Socket) => ClientEngine) {
    this.#events = events;
    this.server = nodeNet().createServer({ allowHalfOpen: true, pauseOnConnect: true }, (socket) => {
      try {
        events.client(makeClient(socket));
      } catch (error) {
        // The client would not take an option. Thrown from here, that would end the process.
        events.error(error);
      }
    });
  }

  get fd(): number | undefined {
    return descriptorOf(this.server);
  }

  listen(options: ListenOptions): Promise<void> {
    const { server } = this;
    return new Promise((resolve, reject) => {
      if (networkDenied())
        throw failure('ERR_ACCESS_DENIED', 'listen', {}, 'Node was started without --allow-net');
      server.on('error', (error) => (server.listening ? this.#events.error(error) : reject(error)));
      listenWithScope(server, options, () => {
        server.unref();
        if (isClusterWorker()) this.#noticeDisconnect();
        resolve();
      });
    });
  }

  /** Has the socket file removed at the close, unless another has taken its place. */
  ownFile(address: UNSocketAddress): void {
    this.#file = { made: new SocketFile(address), path: address.path };
    if (withFiles.size === 0) process.on('exit', closeAll);
    withFiles.add(this);
  }

  /** This frees the descriptor at once. A callback would wait for the clients. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (withFiles.delete(this) && withFiles.size === 0) process.off('exit', closeAll);
    if (this.#file === undefined) this.server.close();
    else this.#file.made.shielding(this.#file.path, () => this.server.close());
    this.#file?.made.remove();
  }

  /** A worker that disconnects closes its servers. Their `close` event would wait for the last client. */
  #noticeDisconnect(): void {
    const { server } = this;
    const { close } = server;
    server.close = (done) => {
      close.call(server);
      if (!this.#closed) this.#events.terminate();
      if (done !== undefined) process.nextTick(done);
      return server;
    };
  }
}
