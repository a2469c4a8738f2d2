// The handle that a syslog target sends through.
import { lookup as systemLookup } from 'node:dns';
import type { LookupFunction } from 'node:net';
import { invalidArgument, wrongType } from '../common/arguments.js';
import { abortable, checkSignal } from '../common/signal.js';
import {
  ConnectedUDPClientSocketHandle,
  INetSocketAddress,
  type Socket,
  type SocketAddress,
  SocketError,
  UDPClientSocketHandle,
  UNAddressingPolicy,
  UNDatagramClientSocketHandle,
  UNSocketAddress,
} from '../index.js';

/** Any connected socket that can send datagrams. */
export type SyslogHandle = Socket<'datagram' | 'connected' | 'writable'>;

/**
 * Where a syslog collector listens. It is an IP address or host name with an optional port (514 by default),
 * or the path of a Unix datagram socket, which contains a `/` or starts with `@`.
 */
export type SyslogAddress = INetSocketAddress | UNSocketAddress | string;

/** The socket that leads to the collector. It does not keep the process alive. */
export interface SyslogLink {
  readonly address: SocketAddress | undefined;
  readonly isUnix: boolean;
  readonly handle: Socket<'writable'>;
  trySend(datagram: Uint8Array): boolean;
}

interface LinkOptions {
  readonly lookup?: LookupFunction | undefined;
  readonly signal?: AbortSignal | undefined;
}

const DEFAULT_PORT = 514;

// IPv4 is preferred, because many collectors have only that, and UDP never reports a wrong choice.
const ipv4First: LookupFunction = (host, options, done) =>
  systemLookup(host, { ...options, verbatim: false }, done);

/** Parses or resolves an address as a handle's `open` does, but with 514 as the default port. */
export async function resolveSyslogAddress(
  text: string,
  { lookup = ipv4First, signal }: LinkOptions = {},
): Promise<INetSocketAddress | UNSocketAddress> {
  if (text.includes('/') || text.startsWith('@')) return UNSocketAddress.parse(text);
  const bare6 = !text.includes('[') && text.indexOf(':') !== text.lastIndexOf(':');
  const host = bare6 ? `[${text.trim()}]` : text.trim();
  const connect = /:[^\]]*$/.test(host) ? host : `${host}:${DEFAULT_PORT}`;
  try {
    return INetSocketAddress.parse(connect);
  } catch {
    return resolveName(connect, { lookup, signal });
  }
}

/** Resolves a host name by opening a handle, which also gives the usual error for malformed text. */
async function resolveName(connect: string, options: LinkOptions): Promise<INetSocketAddress> {
  try {
    // Connecting a UDP socket resolves the name, and sends nothing.
    await using probe = await ConnectedUDPClientSocketHandle.open({ connect, ...options });
    return probe.peer();
  } catch (error) {
    // The name was resolved and only connecting failed. The network may come up later, so keep the address.
    if (error instanceof SocketError && error.address instanceof INetSocketAddress) return error.address;
    throw error;
  }
}

/** Opens a socket for an address, or shares a handle. */
export function openLink(to: SyslogAddress | SyslogHandle, options: LinkOptions): Promise<SyslogLink> {
  checkSignal(options.signal)?.throwIfAborted();
  return abortable(linkTo(to, options), options.signal, (link) => link.handle.release());
}

// Our own sockets are unconnected, so that they reach a collector that starts late or restarts.
async function linkTo(to: SyslogAddress | SyslogHandle, options: LinkOptions): Promise<SyslogLink> {
  if (typeof to === 'string') return linkTo(await resolveSyslogAddress(to, options), options);
  if (to instanceof UNSocketAddress) {
    const handle = (await UNDatagramClientSocketHandle.open()).unref();
    return { address: to, isUnix: true, handle, trySend: (data) => handle.tryWriteTo(to, data) };
  }
  if (to instanceof INetSocketAddress) {
    if (to.port === 0) throw invalidArgument('A syslog address cannot have port 0');
    const bind = to.family === 'inet4' ? '0.0.0.0:0' : '[::]:0';
    // Nobody reads it, so it should not keep what strangers send.
    const handle = (await UDPClientSocketHandle.open({ bind, maxQueuedDatagrams: 1 })).unref();
    return { address: to, isUnix: false, handle, trySend: (data) => handle.tryWriteTo(to, data) };
  }
  if (typeof to?.share !== 'function') throw wrongType('to', 'an address or a connected datagram handle', to);
  const handle = to.share().unref();
  const isUnix = handle.policy.is(UNAddressingPolicy);
  return { address: undefined, isUnix, handle, trySend: (data) => handle.tryWrite(data) };
}
