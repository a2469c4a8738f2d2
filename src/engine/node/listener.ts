import type { ListenOptions, Server, Socket } from 'node:net';
import type { UNSocketAddress } from '../../address/index.js';
import { nodeNet } from '../../common/builtins.js';
import type { ClientEngine, ServerEvents } from '../engine.js';
import { failure } from '../socket-error.js';
import { SocketFile } from '../socket-file.js';
import { descriptorOf } from './private-handle.js';
import { isClusterWorker } from './runtime.js';
import { listenWithScope } from './scopes.js';

/**
 * Whether the permission model forbids listening. Node would throw that in a later tick, beyond any `catch`.
 */
function networkDenied(): boolean {
  return process.permission?.has('net') === false && process.allowedNodeEnvironmentFlags.has('--allow-net');
}

/** Connects to `path` and disconnects again, to find out whether a server is listening there. */
export function probePath(path: string): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = nodeNet()
      .connect({ path }, () => resolve(void socket.destroy()))
      .on('error', reject);
  });
}

// The listeners that have a socket file. We close them at exit, because Node would unlink their paths even if
// other servers have replaced the files.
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
        // Setting an option on the client failed. Throwing from this listener would end the process.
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

  /**
   * Frees the descriptor at once. It passes no callback, because Node would wait for the clients to close.
   */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    if (withFiles.delete(this) && withFiles.size === 0) process.off('exit', closeAll);
    if (this.#file === undefined) this.server.close();
    else this.#file.made.protectReplacement(this.#file.path, () => this.server.close());
    this.#file?.made.remove();
  }

  /**
   * Notices when `node:cluster` closes the server because the worker disconnects. It wraps `close`, since the
   * 'close' event would come only after the last client has gone.
   */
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
