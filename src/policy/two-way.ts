// The policies that most generic code asks for, and that most protocols start from.
// Each is an interface with a member of its own, because only then does the compiler print its name.
import {
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  ReadablePolicy,
  StreamFramingPolicy,
  UnconnectedCommunicationPolicy,
  WritablePolicy,
} from './axes.js';
import { type MakeSocketPolicy, makeSocketPolicy } from './make-socket-policy.js';

/** A connected stream that is readable and writable, as with TCP. Addressing and buffering are open. */
export interface StreamSocketPolicy
  extends MakeSocketPolicy<
    [StreamFramingPolicy, ConnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]
  > {
  toString(): string;
}
/** The value of the type of this name, for casts and as the first argument of `makeSocketPolicy`. */
export const StreamSocketPolicy: StreamSocketPolicy = makeSocketPolicy(
  StreamFramingPolicy,
  ConnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
);

/** Unconnected datagrams that are readable and writable, as with UDP. Addressing and buffering are open. */
export interface DatagramSocketPolicy
  extends MakeSocketPolicy<
    [DatagramFramingPolicy, UnconnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]
  > {
  toString(): string;
}
/** The value of the type of this name, for casts and as the first argument of `makeSocketPolicy`. */
export const DatagramSocketPolicy: DatagramSocketPolicy = makeSocketPolicy(
  DatagramFramingPolicy,
  UnconnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
);

/** `DatagramSocketPolicy` with one peer, as with connected UDP or messages over a stream. */
export interface ConnectedDatagramSocketPolicy
  extends MakeSocketPolicy<[DatagramSocketPolicy, ConnectedCommunicationPolicy]> {
  toString(): string;
}
/** The value of the type of this name, for casts and as the first argument of `makeSocketPolicy`. */
export const ConnectedDatagramSocketPolicy: ConnectedDatagramSocketPolicy = makeSocketPolicy(
  DatagramSocketPolicy,
  ConnectedCommunicationPolicy,
);
