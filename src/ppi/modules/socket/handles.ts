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
/** A readable datagram handle that reports the sender of each datagram. */
export type UnconnectedSourceHandle = Socket<'datagram' | 'readable' | 'unconnected'>;
/** Any handle that datagrams can be written to. */
export type SinkHandle = Socket<'datagram' | 'writable'>;
/** A writable datagram handle that has a fixed peer. */
export type ConnectedSinkHandle = Socket<'datagram' | 'writable' | 'connected'>;
/** A writable datagram handle that needs an address for each datagram. */
export type UnconnectedSinkHandle = Socket<'datagram' | 'writable' | 'unconnected'>;

/** Throws a `PolicyError` unless the handle can read or write datagrams, as `use` asks. */
export function checkHandle(handle: FileHandle, use: 'read' | 'write'): void {
  if (use === 'read') dynamicSocketCast(handle, READABLE);
  else dynamicSocketCast(handle, WRITABLE);
}
