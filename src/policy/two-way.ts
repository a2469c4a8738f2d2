// The policies that most generic code asks for, and that most protocols start from. Each is an interface that
// redeclares `toString`, because the compiler prints an interface's name in errors only if it has a member of
// its own.
import {
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  ReadablePolicy,
  StreamFramingPolicy,
  UnconnectedCommunicationPolicy,
  WritablePolicy,
} from './axes.js';
import { type MakeSocketPolicy, makeSocketPolicy } from './make-socket-policy.js';

/**
 * A connected stream that is readable and writable. It fits TCP, TLS and Unix streams, and their servers.
 * Addressing and buffering are unspecified.
 */
export interface StreamSocketPolicy
  extends MakeSocketPolicy<
    [StreamFramingPolicy, ConnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]
  > {
  toString(): string;
}
/** The policy of the same name as an object, for casts and as the first argument of `makeSocketPolicy`. */
export const StreamSocketPolicy: StreamSocketPolicy = makeSocketPolicy(
  StreamFramingPolicy,
  ConnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
);

/**
 * Unconnected datagrams that are readable and writable. It fits UDP, Unix datagram, raw and packet sockets.
 * Addressing and buffering are unspecified.
 */
export interface DatagramSocketPolicy
  extends MakeSocketPolicy<
    [DatagramFramingPolicy, UnconnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]
  > {
  toString(): string;
}
/** The policy of the same name as an object, for casts and as the first argument of `makeSocketPolicy`. */
export const DatagramSocketPolicy: DatagramSocketPolicy = makeSocketPolicy(
  DatagramFramingPolicy,
  UnconnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
);

/**
 * `DatagramSocketPolicy` with one peer. It fits the `Connected` handle names, Unix seqpacket, TUN, TAP and
 * framed streams.
 */
export interface ConnectedDatagramSocketPolicy
  extends MakeSocketPolicy<[DatagramSocketPolicy, ConnectedCommunicationPolicy]> {
  toString(): string;
}
/** The policy of the same name as an object, for casts and as the first argument of `makeSocketPolicy`. */
export const ConnectedDatagramSocketPolicy: ConnectedDatagramSocketPolicy = makeSocketPolicy(
  DatagramSocketPolicy,
  ConnectedCommunicationPolicy,
);
