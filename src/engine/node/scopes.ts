// `node:net` takes an IPv6 address for a host name if its scope has more than letters, digits, "-" and ".",
// as in `fe80::1%br_lan`. So it is given the bare address, and the scope is put back where libuv reads it.

import type { ListenOptions, NetConnectOpts, Server, Socket } from 'node:net';
import { nodeNet } from '../../common/builtins.js';
import { connectWithHosts, listenAtHost } from './private-handle.js';

function hasRefusedScope(host: string | undefined): host is string {
  return host?.includes('%') === true && nodeNet().isIP(host) === 0;
}

function bare(host: string): string {
  return host.slice(0, host.indexOf('%'));
}

/** `server.listen`, for any scope. */
export function listenWithScope(server: Server, options: ListenOptions, done: () => void): void {
  const { host } = options;
  const refused = hasRefusedScope(host);
  if (refused) listenAtHost(server, host);
  // A cluster's primary would lose the scope, so the socket is not shared.
  server.listen(refused ? { ...options, host: bare(host), exclusive: true } : options, done);
}

/** `socket.connect`, for any scope. */
export function connectWithScope(socket: Socket, target: NetConnectOpts, done: () => void): void {
  const hosts = 'path' in target ? [] : [target.host, target.localAddress];
  const [peer, local] = hosts.map((host) => (hasRefusedScope(host) ? host : undefined));
  socket.connect(
    { ...target, ...(peer && { host: bare(peer) }), ...(local && { localAddress: bare(local) }) },
    done,
  );
  connectWithHosts(socket, peer, local);
}
