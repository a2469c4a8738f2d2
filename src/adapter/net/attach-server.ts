import type { AddressInfo, Server } from 'node:net';
import { INetSocketAddress, UNSocketAddress } from '../../address/index.js';
import { wrongType } from '../../common/arguments.js';
import { nodeNet } from '../../common/builtins.js';
import { invalidState } from '../../common/invalid-state.js';
import { toHost, versionOf } from '../../engine/inet.js';
import { listenThrough } from '../../engine/node/private-handle.js';
import { closedError, failure } from '../../engine/socket-error.js';
import { checkSocketCast, dynamicSocketCast, type FileHandle, type Listener } from '../../handle/index.js';
import {
  BSDAddressingPolicy,
  makeSocketPolicy,
  PolicyError,
  StreamSocketPolicy,
} from '../../policy/index.js';
import { admit, keepAddresses, socketFor } from './admit.js';

type StreamListener = Listener<'stream' | 'readable' | 'writable' | 'addressed'>;

const ADDRESSED = makeSocketPolicy(BSDAddressingPolicy);

/** What `server.address()` gives. */
function addressOf(listener: StreamListener): AddressInfo | string | undefined {
  const local = checkSocketCast(listener, ADDRESSED) ? listener.local() : undefined;
  if (local instanceof INetSocketAddress)
    return { address: toHost(local), family: `IPv${versionOf(local)}`, port: local.port };
  // Node writes an abstract name with a NUL.
  if (local instanceof UNSocketAddress && local.isAbstract) return `\0${local.path.slice(1)}`;
  return local?.toString();
}

/**
 * Gives each client to the server. The server's event listeners are called outside this promise, so that one
 * that throws is an uncaught exception, as with Node.
 */
async function acceptAll(listener: StreamListener, server: Server): Promise<void> {
  while (!listener.closed) {
    let client: Awaited<ReturnType<StreamListener['accept']>> | undefined;
    try {
      client = await listener.accept();
      const socket = socketFor(server, client);
      // This has to happen in the same turn of the event loop, or the socket could emit an error that nobody
      // hears.
      queueMicrotask(() => admit(server, socket));
    } catch (error) {
      // One client's failure is not the server's.
      if (client !== undefined) client.terminate();
      else if (!listener.closed) queueMicrotask(() => server.emit('error', error));
    }
  }
}

/**
 * Makes a `node:net`, `tls`, `http`, `https` or `http2` server serve the listener's clients, including those
 * that are already waiting. It resolves after the server's `'listening'`. The server then behaves as after
 * its own `listen()`, with its socket options, timeouts and `maxConnections`. A failed accept is its
 * `'error'`.
 *
 * `server.close()` closes the listener for every share, and calls back when the last connection has closed.
 * Closing the listener closes the server in the same way. Until then the listener stays usable.
 *
 * A TLS listener does the handshakes itself. A secure server then needs no certificate, and gets
 * `'secureConnection'` with no `'connection'` before it. For HTTP/2, give that listener `ALPNProtocols:
 * ['h2']`.
 *
 * On Bun and Deno it fails with `ENOTSUP`.
 */
export function attachServer(
  listener: Listener<'stream' | 'readable' | 'writable'>,
  server: Server,
): Promise<void>;
export async function attachServer(handle: FileHandle, server: Server): Promise<void> {
  if (dynamicSocketCast(handle, StreamSocketPolicy).role !== 'server')
    throw new PolicyError('attachServer needs a server handle');
  if (!(server instanceof nodeNet().Server))
    throw wrongType('server', 'a server of node:net, tls, http, https or http2', server);
  const listener = handle as StreamListener;
  if (listener.closed) throw closedError('attachServer');
  if (listener.state().status !== 'listening')
    throw failure('EINVAL', 'attachServer', {}, 'the listener is not listening yet');
  if (server.listening) throw invalidState('The server is listening already');

  let attached = true;
  const taken = listenThrough(server, {
    address: addressOf(listener),
    close() {
      attached = false;
      listener.close().catch((error) => process.nextTick(() => server.emit('error', error)));
    },
    ref: () => void listener.ref(),
    unref: () => void listener.unref(),
  });
  if (!taken) throw failure('ENOTSUP', 'attachServer', {}, "this runtime's servers cannot be attached");
  keepAddresses(server);
  // As after `listen()`, the caller has until the next tick to add listeners.
  await new Promise((resolve) => process.nextTick(resolve));
  if (!attached) return;
  void acceptAll(listener, server).then(() => attached && server.close());
  // An HTTP server starts to check `headersTimeout` and `requestTimeout` at this event.
  server.emit('listening');
}
