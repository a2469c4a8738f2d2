// The policies that most generic code asks for, and that most protocols start from.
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
export type StreamSocketPolicy = MakeSocketPolicy<
  [StreamFramingPolicy, ConnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]
>;
/** The value of the type of this name, for casts and as the first argument of `makeSocketPolicy`. */
export const StreamSocketPolicy: StreamSocketPolicy = makeSocketPolicy(
  StreamFramingPolicy,
  ConnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
);

/** Unconnected datagrams that are readable and writable, as with UDP. Addressing and buffering are open. */
export type DatagramSocketPolicy = MakeSocketPolicy<
  [DatagramFramingPolicy, UnconnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]
>;
/** The value of the type of this name, for casts and as the first argument of `makeSocketPolicy`. */
export const DatagramSocketPolicy: DatagramSocketPolicy = makeSocketPolicy(
  DatagramFramingPolicy,
  UnconnectedCommunicationPolicy,
  ReadablePolicy,
  WritablePolicy,
);

/** `DatagramSocketPolicy` with one peer, as with connected UDP or messages over a stream. */
export type ConnectedDatagramSocketPolicy = MakeSocketPolicy<
  [DatagramSocketPolicy, ConnectedCommunicationPolicy]
>;
/** The value of the type of this name, for casts and as the first argument of `makeSocketPolicy`. */
export const ConnectedDatagramSocketPolicy: ConnectedDatagramSocketPolicy = makeSocketPolicy(
  DatagramSocketPolicy,
  ConnectedCommunicationPolicy,
);
