// Engine types that depend on a policy, so that the compiler can report what an engine lacks.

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

/**
 * `ClientEvents` for a socket with the policy `P`. If `P` is unconnected, each datagram must be reported with
 * its sender, in the address type of `P`.
 */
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

/**
 * The `ClientEngine` to implement for a socket with the policy `P`. It requires `write` if `P` is writable,
 * and uses the address type of `P`.
 */
export type ClientEngineFor<P extends SocketPolicy> = Omit<
  ClientEngine,
  'start' | 'write' | 'local' | 'peer'
> & {
  // This is a property because the compiler checks a method's parameters loosely, and would then accept an
  // engine that expects other events.
  start: (events: ClientEventsFor<P>) => void;
  local?(): AddressOf<P>;
  peer?(): AddressOf<P>;
} & Writing<P>;
