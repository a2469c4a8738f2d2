export * from './addressing.js';
export { AddressingPolicyBase as UnspecifiedAddressingPolicy } from './addressing.js';
export * from './axes.js';
export {
  BufferingPolicyBase as UnspecifiedBufferingPolicy,
  CommunicationPolicyBase as UnspecifiedCommunicationPolicy,
  FramingPolicyBase as UnspecifiedFramingPolicy,
  ReadPolicyBase as UnspecifiedReadPolicy,
  WritePolicyBase as UnspecifiedWritePolicy,
} from './axes.js';
export { type MakeSocketPolicy, makeSocketPolicy } from './make-socket-policy.js';
export { PolicyError } from './policy-error.js';
export type { AddressOf, IfPolicyIs, IfPolicyIsNot, PolicyIs, SocketPolicyIsBaseOf } from './queries.js';
export type { PolicyClass, PolicyValue, SocketPolicy } from './socket-policy.js';
export { ConnectedDatagramSocketPolicy, DatagramSocketPolicy, StreamSocketPolicy } from './two-way.js';
export type { SocketWord } from './words.js';
