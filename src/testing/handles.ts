import type {
  ClientSocketHandle,
  ConnectedCommunicationPolicy,
  DatagramFramingPolicy,
  MakeSocketPolicy,
  ReadablePolicy,
  StreamFramingPolicy,
  WritablePolicy,
} from '../index.js';

type TwoWay = MakeSocketPolicy<[ConnectedCommunicationPolicy, ReadablePolicy, WritablePolicy]>;

/** What the rules for both framings need of a handle. */
export type Connected = ClientSocketHandle<TwoWay>;
/** What the stream checks need of a handle. */
export type StreamUnderTest = ClientSocketHandle<MakeSocketPolicy<[TwoWay, StreamFramingPolicy]>>;
/** What the datagram checks need of a handle. */
export type DatagramUnderTest = ClientSocketHandle<MakeSocketPolicy<[TwoWay, DatagramFramingPolicy]>>;
