import type { Socket } from '../../../index.js';
import {
  DatagramFramingPolicy,
  dynamicSocketCast,
  type FileHandle,
  makeSocketPolicy,
  ReadablePolicy,
  WritablePolicy,
} from '../../../index.js';

const READABLE = makeSocketPolicy(DatagramFramingPolicy, ReadablePolicy);
const WRITABLE = makeSocketPolicy(DatagramFramingPolicy, WritablePolicy);

/** Any handle that datagrams can be read from. */
export type SourceHandle = Socket<'datagram' | 'readable'>;
/** One that tells who sent each. */
export type UnconnectedSourceHandle = Socket<'datagram' | 'readable' | 'unconnected'>;
/** Any handle that datagrams can be written to. */
export type SinkHandle = Socket<'datagram' | 'writable'>;
/** One that has a peer. */
export type ConnectedSinkHandle = Socket<'datagram' | 'writable' | 'connected'>;
/** One that needs an address for each. */
export type UnconnectedSinkHandle = Socket<'datagram' | 'writable' | 'unconnected'>;

/** Throws a `PolicyError` unless the handle can do that with datagrams. */
export function checkHandle(handle: FileHandle, use: 'read' | 'write'): void {
  if (use === 'read') dynamicSocketCast(handle, READABLE);
  else dynamicSocketCast(handle, WRITABLE);
}
