import type {
  AddressingPolicyBase,
  BufferingPolicyBase,
  FramingPolicyBase,
  NotReadablePolicy,
  NotWritablePolicy,
  SocketPolicy,
} from '../policy/index.js';
import {
  ConnectedCommunicationPolicy,
  makeSocketPolicy,
  PolicyError,
  ReadablePolicy,
  WritablePolicy,
} from '../policy/index.js';
import { dynamicSocketCast } from './casts.js';
import { ClientHandle } from './client-handle.js';
import { Half } from './half.js';
import type { ClientSocketHandle, FileHandle } from './handle-types.js';

const TWO_WAY = makeSocketPolicy(ConnectedCommunicationPolicy, ReadablePolicy, WritablePolicy);

/**
 * Splits a connected two-way handle into one that only reads and one that only writes. `handle` is released.
 * No cast or facet leads from either half to the other direction, so set options before you split.
 *
 * Closing the writer ends our side of a stream, and closing the reader discards further input. The socket
 * closes once both halves are closed. `terminate()` on the writer fails the writes that have not started and
 * ends our side, and the socket is then terminated when the reader closes.
 */
export function split<
  A extends AddressingPolicyBase,
  F extends FramingPolicyBase,
  B extends BufferingPolicyBase,
>(
  handle: ClientSocketHandle<
    SocketPolicy<A, F, ConnectedCommunicationPolicy, ReadablePolicy, WritablePolicy, B>
  >,
): {
  reader: ClientSocketHandle<
    SocketPolicy<A, F, ConnectedCommunicationPolicy, ReadablePolicy, NotWritablePolicy, B>
  >;
  writer: ClientSocketHandle<
    SocketPolicy<A, F, ConnectedCommunicationPolicy, NotReadablePolicy, WritablePolicy, B>
  >;
};
export function split(handle: FileHandle): { reader: unknown; writer: unknown } {
  dynamicSocketCast(handle, TWO_WAY);
  if (!(handle instanceof ClientHandle)) throw new PolicyError('Only a client handle can be split');
  return Half.pairOf(handle);
}
