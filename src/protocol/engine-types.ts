// Engine types that follow a policy, so that the compiler finds what an engine lacks.

import type { Attachment, ClientEngine, ClientEvents } from '../engine/engine.js';
import type {
  AddressOf,
  SocketPolicy,
  UnconnectedCommunicationPolicy,
  WritablePolicy,
} from '../policy/index.js';
import type { Has } from '../policy/queries.js';

type Unconnected = Has<'communication', UnconnectedCommunicationPolicy>;

type EventsWithSenders<Address> = {
  data(bytes: Uint8Array, from: Address, attachment?: Attachment): void;
  dataMany(list: Buffer[], from: Address): void;
  lend(buffer: Uint8Array, length: number, from: Address): void;
};

/** `ClientEvents` for the policy `P`. On an unconnected socket each datagram needs a sender of its family. */
export type ClientEventsFor<P extends SocketPolicy> = P extends Unconnected
  ? Omit<ClientEvents, keyof EventsWithSenders<never>> & EventsWithSenders<AddressOf<P>>
  : ClientEvents;

type Writing<P extends SocketPolicy> =
  P extends Has<'write', WritablePolicy>
    ? {
        write(
          data: Uint8Array,
          to: P extends Unconnected ? AddressOf<P> : undefined,
          signal?: AbortSignal,
        ): boolean | Promise<unknown>;
      }
    : unknown;

/** `ClientEngine` for the policy `P`, to implement. It needs `write` if `P` is writable, and addresses of `P`'s family. */
export type ClientEngineFor<P extends SocketPolicy> = Omit<
  ClientEngine,
  'start' | 'write' | 'local' | 'peer'
> & {
  // A property, which unlike a method refuses an engine that asks for other events.
  start: (events: ClientEventsFor<P>) => void;
  local?(): AddressOf<P>;
  peer?(): AddressOf<P>;
} & Writing<P>;
