// The sockets that a syslog target sends through.

import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { invalidArgument, wrongType } from '../common/arguments.js';
import { abortable, checkSignal } from '../common/signal.js';
import type { Socket } from '../index.js';
import {
  INetSocketAddress,
  type SocketAddress,
  UNDatagramClientSocketHandle,
  UNSocketAddress,
} from '../index.js';

/** Any connected socket that can send datagrams. */
export type SyslogHandle = Socket<'datagram' | 'connected' | 'writable'>;

/** An IP address or host name with an optional port, or a Unix path, which has a `/` or starts with `@`. */
export type SyslogAddress = INetSocketAddress | UNSocketAddress | string;

/** A way to the collector. */
export interface SyslogLink {
  readonly address: SocketAddress | undefined;
  send(datagram: Uint8Array): Promise<void>;
  release(): Promise<void>;
}

const DEFAULT_PORT = 514;

/** Finds the address that the text means. */
export async function resolveSyslogAddress(text: string): Promise<INetSocketAddress | UNSocketAddress> {
  if (text.includes('/') || text.startsWith('@')) return UNSocketAddress.parse(text);
  const bare6 = !text.includes('[') && text.indexOf(':') !== text.lastIndexOf(':');
  const host = bare6 ? `[${text}]` : text;
  const full = /:[^\]]*$/.test(host) ? host : `${host}:${DEFAULT_PORT}`;
  // A mistyped IP address gets the parser's error, and never reaches a resolver.
  const [, name, port] = /^((?:[\w-]+\.)*(?!0x)[a-z][\w-]*\.?):(\d+)$/i.exec(full) ?? [];
  if (name === undefined) return INetSocketAddress.parse(full);
  const found = await lookup(name, { verbatim: false });
  return INetSocketAddress.parse(`${found.family === 6 ? `[${found.address}]` : found.address}:${port}`);
}

/** A resolver cannot be interrupted, so a link that opens after the signal is released. */
export function openLinkUnless(
  signal: AbortSignal | undefined,
  to: SyslogAddress | SyslogHandle,
): Promise<SyslogLink> {
  checkSignal(signal)?.throwIfAborted();
  return abortable(openLink(to), signal, (link) => link.release());
}

/** Opens a socket for an address, or shares a handle. Neither keeps the process alive. */
async function openLink(to: SyslogAddress | SyslogHandle): Promise<SyslogLink> {
  if (typeof to === 'string') return openLink(await resolveSyslogAddress(to));
  if (to instanceof UNSocketAddress) return openUnix(to);
  if (to instanceof INetSocketAddress) return openUdp(to);
  if (typeof to?.share !== 'function') throw wrongType('to', 'an address or a connected datagram handle', to);
  const handle = to.share().unref();
  return { address: undefined, send: (data) => handle.write(data), release: () => handle.release() };
}

// Unconnected, so that it reaches a collector that starts late or restarts.
async function openUnix(to: UNSocketAddress): Promise<SyslogLink> {
  const socket = (await UNDatagramClientSocketHandle.open({ closeTimeoutMs: 2000 })).unref();
  return { address: to, send: (data) => socket.writeTo(to, data), release: () => socket.release() };
}

// A handle puts off the rest of a burst until the loop turns, which it never does after process.exit().
// Node's socket sends within the call, once it is bound and has no lookup to wait for.
async function openUdp(to: INetSocketAddress): Promise<SyslogLink> {
  if (to.port === 0) throw invalidArgument('A syslog address cannot have port 0');
  const version = to.family === 'inet4' ? 4 : 6;
  const host = String(to).replace(/^\[|\]?:\d+$/g, '');
  const socket = createSocket({
    type: `udp${version}`,
    lookup: (name, _, done) => done(null, name, version),
  });
  const listening = once(socket.unref(), 'listening');
  socket.on('error', () => {}).bind({ port: 0, exclusive: true });
  await listening.catch((error: unknown) => {
    socket.close();
    throw error;
  });
  return {
    address: to,
    send: (data) =>
      new Promise((resolve, reject) => {
        socket.send(data, to.port, host, (error) => (error ? reject(error) : resolve()));
      }),
    release: () => new Promise((resolve) => socket.close(resolve)),
  };
}
