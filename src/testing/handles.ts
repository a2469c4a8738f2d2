import type {
  ClientSocketHandle,
  MakeSocketPolicy,
  StreamSocketPolicy,
  UnspecifiedFramingPolicy,
} from '../index.js';

/** What the rules for both framings need of a handle. */
export type Connected = ClientSocketHandle<MakeSocketPolicy<[StreamSocketPolicy, UnspecifiedFramingPolicy]>>;
