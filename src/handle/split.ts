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
 * Takes over a connected two-way handle, and gives one that only reads and one that only writes. No cast and no
 * facet leads from either to the other direction. The socket closes with the second of them.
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
