import { INetSocketAddress } from '../../address/index.js';
import { checkChoice, checkOptions, invalidArgument } from '../../common/arguments.js';
import { unwatch, watch } from '../../common/signal.js';
import { failure } from '../../engine/socket-error.js';
import { signalOf } from '../../handle/cancellation.js';
import {
  type ClientSocketHandle,
  checkSocketCast,
  dynamicSocketCast,
  type FileHandle,
  type WaitOptions,
} from '../../handle/index.js';
import { Lease } from '../../handle/lease.js';
import {
  BSDAddressingPolicy,
  makeSocketPolicy,
  type SocketPolicy,
  StreamSocketPolicy,
} from '../../policy/index.js';
import { clientHandshakes } from '../../protocol/tls/client-handshake.js';
import type { Handshake } from '../../protocol/tls/handshake.js';
import {
  type Rules,
  splitClientOptions,
  splitServerOptions,
  type TLSClientOptions,
  type TLSServerOptions,
} from '../../protocol/tls/options.js';
import { serverHandshake } from '../../protocol/tls/server-handshake.js';
import { TlsEngine } from '../../protocol/tls/tls-engine.js';
import { TLSSocketProtocol } from '../../protocol/tls/tls-facet.js';
import { halvesOf } from '../halves.js';
import { type AdapterOptions, adapterOptions, handleOver } from '../handle-over.js';
import { HandleTransport, type TwoWayStream } from './handle-transport.js';

const WITH_PEER = makeSocketPolicy(StreamSocketPolicy, BSDAddressingPolicy);

type RoleOptions =
  | ({ readonly role?: 'client' | undefined } & TLSClientOptions)
  | ({ readonly role: 'server' } & Omit<TLSServerOptions, 'maxHandshakes' | 'onHandshakeError'>);

/** The options of `upgradeToTLS`: those of a client, or `role: 'server'` and those of a server. */
export type TLSUpgradeOptions = RoleOptions & AdapterOptions & WaitOptions;

/** What `upgradeToTLS` gives: a handle with the stream's policy and the TLS facet. */
export type UpgradedSocketHandle<P extends SocketPolicy> = ClientSocketHandle<P> & {
  readonly protocol: TLSSocketProtocol;
};

/**
 * Runs a TLS handshake over a connected stream, as the client unless `role` is `'server'`. The result has the
 * stream's policy and addresses, and only the TLS facet, so set TCP options first.
 *
 * It takes the handle over, so do not use that while the call is pending. Wrong options leave it with you,
 * and a failed or cancelled handshake terminates the socket. Bytes that were read ahead go to the handshake,
 * so plain text that a peer sends early fails it, and is never delivered as if it had been encrypted.
 *
 * Without `servername` a client verifies the peer's IP address. A stream that has none needs `servername`.
 */
export function upgradeToTLS<P extends StreamSocketPolicy>(
  handle: ClientSocketHandle<P>,
  options?: TLSUpgradeOptions,
): Promise<UpgradedSocketHandle<P>>;
export async function upgradeToTLS(handle: FileHandle, options: TLSUpgradeOptions = {}): Promise<FileHandle> {
  const stream = dynamicSocketCast(handle, StreamSocketPolicy) as TwoWayStream;
  halvesOf(handle);
  checkOptions(options);
  const { signal: _, role = 'client', ...own } = options;
  checkChoice('role', role, ['client', 'server']);
  const signal = signalOf(options);
  if (stream.state().status === 'open') throw failure('ENOTCONN', 'handshake');
  const { handshake, rules, limits } = role === 'client' ? asClient(own, stream) : asServer(own);
  signal?.throwIfAborted();

  const engine = new TlsEngine(new HandleTransport(stream.share()), rules);
  void handle.release();
  const watcher = { abort: () => engine.terminate() };
  const lease = new Lease(undefined);
  lease.beginOperation();
  if (signal !== undefined) watch(signal, watcher);
  try {
    await engine.secure(handshake, role);
    signal?.throwIfAborted();
    return handleOver('UpgradedTLS', stream.policy, engine, limits, TLSSocketProtocol);
  } catch (error) {
    throw signal?.aborted ? signal.reason : error;
  } finally {
    if (signal !== undefined) unwatch(signal, watcher);
    lease.endOperation();
  }
}

interface Side {
  readonly handshake: Handshake;
  readonly rules: Rules;
  readonly limits: AdapterOptions;
}

function asClient(options: TLSClientOptions, stream: TwoWayStream): Side {
  const { native, rules, rest } = splitClientOptions(options);
  const limits = adapterOptions(rest);
  const peer = !native.servername && checkSocketCast(stream, WITH_PEER) ? stream.peer() : undefined;
  const host = native.servername || (peer instanceof INetSocketAddress ? String(peer.address) : '');
  // Node would check the certificate against "localhost".
  if (host === '' && native.rejectUnauthorized)
    throw invalidArgument('"servername" is needed to verify a peer that has no IP address');
  return { handshake: clientHandshakes(native)(host), rules, limits };
}

function asServer(options: TLSServerOptions): Side {
  const { native, rules, rest } = splitServerOptions(options);
  const limits = adapterOptions(rest);
  return { handshake: serverHandshake(native), rules, limits };
}
