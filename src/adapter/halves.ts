import { type ClientSocketHandle, dynamicSocketCast, type FileHandle } from '../handle/index.js';
import {
  ConnectedCommunicationPolicy,
  makeSocketPolicy,
  PolicyError,
  ReadablePolicy,
  type SocketPolicy,
  StreamFramingPolicy,
  WritablePolicy,
} from '../policy/index.js';
import type { Has } from '../policy/queries.js';

const STREAM = makeSocketPolicy(StreamFramingPolicy);
const SOURCE = makeSocketPolicy(STREAM, ReadablePolicy);
const SINK = makeSocketPolicy(STREAM, WritablePolicy, ConnectedCommunicationPolicy);

export type ByteSource = ClientSocketHandle<typeof SOURCE>;
export type ByteSink = ClientSocketHandle<typeof SINK>;

/** The policy of a stream that can be read, or written, or both. */
export type UsableStreamPolicy = typeof SOURCE | typeof SINK;

/** `Both`, `Source` or `Sink`, by the directions that `P` permits. */
export type ByDirection<P extends SocketPolicy, Both, Source, Sink> =
  P extends Has<'read', ReadablePolicy> ? (P extends typeof SINK ? Both : Source) : Sink;

/**
 * The handle typed as a source if it can be read, and as a sink if it can be written. Throws if it is
 * neither.
 */
export function halvesOf(handle: FileHandle): { source: ByteSource | undefined; sink: ByteSink | undefined } {
  const { policy, role } = dynamicSocketCast(handle, STREAM);
  const source = SOURCE.isBaseOf(policy) ? (handle as ByteSource) : undefined;
  const sink = SINK.isBaseOf(policy) ? (handle as ByteSink) : undefined;
  if (role === 'client' && (source || sink)) return { source, sink };
  throw new PolicyError('An adapter needs a client handle that can be read or written');
}
