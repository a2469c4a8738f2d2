/**
 * The parts that polysock's types are made of. They have names so that the compiler can write down any type
 * that it infers from ours, as it must for a library's declarations. Programs have no need to name them.
 * @module
 */

export type { ByDirection } from './adapter/halves.js';
export type { AddressValue } from './address/address-value.js';
export type { INetAddressType } from './address/inet-address.js';
export type { INetNetwork } from './address/inet-network.js';
export type { INetSocketAddressType } from './address/inet-socket-address.js';
export type { EngineEvents } from './engine/engine.js';
export type { MemoryOptions } from './engine/memory/settings.js';
export type { Gained, Narrowed } from './handle/casts.js';
export type { GivenAddress } from './handle/given-address.js';
export type {
  AllNeeds,
  ClientHandleOf,
  HandleOf,
  MeetsNeeds,
  Needs,
  NeedsRole,
  ServerHandleOf,
  Unlisted,
} from './handle/handle-types.js';
export type {
  Accepts,
  Binds,
  Buffers,
  ConnectedDatagramWrites,
  ConnectedWrites,
  Connects,
  DatagramReads,
  HasLocal,
  HasPeer,
  Reads,
  StreamReads,
  StreamWrites,
  UnconnectedDatagramWrites,
  UnconnectedReads,
  UnconnectedWrites,
  Writes,
} from './handle/members.js';
export type { PolicyTypeError } from './policy/make-socket-policy.js';
export type { Has } from './policy/queries.js';
export type { PolicyOfWords } from './policy/words.js';
export type { EngineOption, NodeSocketOption } from './protocol/engine-option.js';
export type { AdoptOption, DatagramSizeOption } from './protocol/native-socket-protocol.js';
export type {
  BindOption,
  CommonOptions,
  ConnectOption,
  DatagramQueueOptions,
  ListenOptions,
  LookupOption,
} from './protocol/open-options.js';
export type { HasProtocol } from './protocol/protocol-handles.js';
