import type * as Addressing from './addressing.js';
import type * as Axes from './axes.js';
import type { SocketPolicy } from './socket-policy.js';

interface ValueOfWord {
  addressed: Addressing.BSDAddressingPolicy;
  ip: Addressing.INetAddressingPolicy;
  ipv4: Addressing.INet4AddressingPolicy;
  ipv6: Addressing.INet6AddressingPolicy;
  unix: Addressing.UNAddressingPolicy;
  link: Addressing.LLAddressingPolicy;
  stream: Axes.StreamFramingPolicy;
  datagram: Axes.DatagramFramingPolicy;
  connected: Axes.ConnectedCommunicationPolicy;
  unconnected: Axes.UnconnectedCommunicationPolicy;
  readable: Axes.ReadablePolicy;
  writable: Axes.WritablePolicy;
  buffered: Axes.SocketBufferingPolicy;
}

/**
 * A word in `Socket<…>` or `Listener<…>`. Each stands for one policy value, so these types convert to and
 * from the handle types with the same policy. Two words for the same axis, such as `'unix' | 'ip'`, accept
 * either.
 */
export type SocketWord =
  | 'stream'
  | 'datagram'
  | 'connected'
  | 'unconnected'
  | 'readable'
  | 'writable'
  | 'buffered'
  | 'addressed'
  | 'ip'
  | 'ipv4'
  | 'ipv6'
  | 'unix'
  | 'link';

/**
 * Drops the address words that a more specific one implies: `'ip'` beside `'ipv4'` or `'ipv6'`, and
 * `'addressed'` beside any family.
 */
type Sharpest<Words extends SocketWord> = Exclude<
  Words,
  | ([Extract<Words, 'ipv4' | 'ipv6'>] extends [never] ? never : 'ip')
  | ([Extract<Words, 'ip' | 'ipv4' | 'ipv6' | 'unix' | 'link'>] extends [never] ? never : 'addressed')
>;

/**
 * The value that the words give to the axis of `Base`, or `Otherwise`. Two words give the union of theirs.
 */
type Said<Words extends SocketWord, Base, Otherwise extends Base = Base> = [
  Extract<ValueOfWord[Words], Base>,
] extends [never]
  ? Otherwise
  : Extract<ValueOfWord[Words], Base>;

/** The policy that the words of a `Socket` spell. */
// The condition is always true. It keeps the type unresolved while `Words` is a type parameter.
export type PolicyOfWords<Words extends SocketWord> = [Words] extends [SocketWord]
  ? SocketPolicy<
      Said<Sharpest<Words>, Addressing.AddressingPolicyBase>,
      Said<Words, Axes.FramingPolicyBase>,
      Said<
        Words,
        Axes.CommunicationPolicyBase,
        [Extract<Words, 'stream' | 'datagram'>, 'stream'] extends ['stream', Words]
          ? Axes.ConnectedCommunicationPolicy
          : Axes.CommunicationPolicyBase
      >,
      Said<Words, Axes.ReadPolicyBase>,
      Said<Words, Axes.WritePolicyBase>,
      Said<Words, Axes.BufferingPolicyBase>
    >
  : never;
