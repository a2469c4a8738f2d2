// All that polysock takes from Node's private `_handle`. Each use is tested for, and gives
// `undefined` or does nothing where it is missing.

import type { Socket as DatagramSocket } from 'node:dgram';
import type { Server, Socket } from 'node:net';

interface PrivateHandle {
  fd?: unknown;
  bind?(host: string, port: number, flags: number): unknown;
}

// Other runtimes imitate these fields, but not what they do.
const isNode = !('bun' in process.versions || 'deno' in process.versions);

function descriptorIn(handle: PrivateHandle | null | undefined): number | undefined {
  const fd = isNode ? handle?.fd : undefined;
  return typeof fd === 'number' && fd >= 0 ? fd : undefined;
}

export function descriptorOf(socket: Socket | Server): number | undefined {
  return descriptorIn((socket as { _handle?: PrivateHandle | null })._handle);
}

/** `node:dgram` keeps its handle under this symbol. */
let datagramState: symbol | undefined;

function datagramHandleOf(socket: DatagramSocket): PrivateHandle | null | undefined {
  if (isNode)
    datagramState ??= Object.getOwnPropertySymbols(socket).find(
      ({ description }) => description === 'state symbol',
    );
  return (
    datagramState &&
    (socket as unknown as Record<symbol, { handle?: PrivateHandle | null }>)[datagramState]?.handle
  );
}

export function descriptorOfDatagram(socket: DatagramSocket): number | undefined {
  return descriptorIn(datagramHandleOf(socket));
}

/** Linux takes a port that it chose away again at a disconnect, and Node binds a socket only once. */
export function disconnectKeepingPort(socket: DatagramSocket): void {
  const { address, port } = socket.address();
  socket.disconnect();
  const left = socket.address();
  // A link-local address that stays has lost its scope, and cannot be bound without it.
  const host = address.startsWith(`${left.address}%`) ? address : left.address;
  if (left.port === 0) datagramHandleOf(socket)?.bind?.(host, port, 0);
}
