import {
  INet4Address,
  INet4SocketAddress,
  INet6Address,
  INet6SocketAddress,
  type INetAddress,
  INetSocketAddress,
  type SocketAddress,
} from '../../address/index.js';
import { AF_INET } from '../../address/sockaddr.js';
import { requireBinding } from '../binding/binding.js';
import { withSocket } from '../binding/sockets.js';
import { asBuffer } from '../bytes.js';
import { IP_PKTINFO, SOL_IP, SOL_IPV6 } from '../options/ip.js';
import { decodeInt } from '../options/option.js';
import { IPV6_PKTINFO } from './ancillary.js';
import { type Departure, encodeDeparture, plainAddress, sameDeparture } from './departure.js';
import type { Receiver } from './receiver.js';

const UNMARKED: Departure = {};

interface Ends {
  local(): SocketAddress;
  peer(): SocketAddress;
}

/**
 * Finds the `Departure` of each datagram that a socket sends. Writes carry only bytes and an address, so it
 * is looked up by identity: of a view from `mark`, or of an address from `replyAddress`.
 */
export class Departures {
  readonly #socket: Ends;
  readonly #marked = new WeakMap<Uint8Array, Departure>();
  readonly #replies = new WeakMap<SocketAddress, Departure>();
  // The last results of `controlFor` and `replyAddress`, since consecutive datagrams tend to be alike.
  #lastSent: { departure: Departure; ipv4: boolean; control: Uint8Array } | undefined = undefined;
  #lastReply: { sender: SocketAddress; arrival: Uint8Array; from: SocketAddress } | undefined = undefined;

  constructor(socket: Ends) {
    this.#socket = socket;
  }

  mark(data: Uint8Array, departure: Departure): Buffer {
    const view = asBuffer(data).subarray();
    this.#marked.set(view, departure);
    return view;
  }

  /** Drops the cached control messages, because the socket's own address has changed. */
  forgetLast(): void {
    this.#lastSent = undefined;
  }

  /** A copy of `sender` that remembers which local address message `index` was sent to, for the reply. */
  replyAddress(receiver: Receiver, index: number, sender: INetSocketAddress): SocketAddress {
    const arrival =
      receiver.controlData(index, SOL_IP, IP_PKTINFO.code, 12) ??
      receiver.controlData(index, SOL_IPV6, IPV6_PKTINFO, 20);
    if (arrival === undefined) return sender;
    const last = this.#lastReply;
    if (last?.sender === sender && arrival.equals(last.arrival)) return last.from;
    const scope = sender instanceof INet6SocketAddress ? sender.scope : undefined;
    const from = new INetSocketAddress(sender.address, sender.port, scope);
    const departure = arrival.length === 12 ? replyOverIPv4(arrival) : replyOverIPv6(arrival);
    if (departure !== undefined) this.#replies.set(from, departure);
    this.#lastReply = { sender, arrival: new Uint8Array(arrival), from };
    return from;
  }

  /**
   * The index of the first datagram after `start` with a different departure, or `limit`. A run has to end
   * there, because its datagrams share their control messages.
   */
  endOfAlike(list: readonly Uint8Array[], start: number, limit: number): number {
    const first = this.#marked.get(list[start] as Uint8Array) ?? UNMARKED;
    let end = start + 1;
    while (end < limit && sameDeparture(first, this.#marked.get(list[end] as Uint8Array) ?? UNMARKED)) end++;
    return end;
  }

  controlFor(data: Uint8Array, to: SocketAddress | undefined): Uint8Array | undefined {
    const marked = this.#marked.get(data);
    const reply = to && this.#replies.get(to);
    const departure =
      marked && reply && marked.source === undefined
        ? { ...marked, source: reply.source, index: marked.index ?? reply.index }
        : (marked ?? reply);
    if (departure === undefined) return undefined;
    const ipv4 = hostOf(to ?? this.#socket.peer()) instanceof INet4Address;
    if (this.#lastSent?.ipv4 !== ipv4 || !sameDeparture(this.#lastSent.departure, departure)) {
      // Over IPv4, a control message with only an interface would also override the bound source address.
      const source = departure.source ?? (ipv4 && departure.index ? this.#boundSource() : undefined);
      this.#lastSent = { departure, ipv4, control: encodeDeparture({ ...departure, source }, ipv4) };
    }
    return this.#lastSent.control;
  }

  #boundSource(): INetAddress | undefined {
    const host = hostOf(this.#socket.local());
    return host instanceof INet4Address && isUnicast(host) ? host : undefined;
  }
}

function hostOf(address: SocketAddress): INetAddress {
  return plainAddress((address as INetSocketAddress).address);
}

/** Reads a `struct in_pktinfo`, in which the kernel names an address to reply from, even for a broadcast. */
function replyOverIPv4(arrival: Uint8Array): Departure | undefined {
  const source = INet4Address.fromBytes(arrival, 4);
  if (!source.equals(INet4Address.ANY)) return { source };
  // That field is empty for a datagram that was already queued when the socket was adopted.
  const destination = INet4Address.fromBytes(arrival, 8);
  return isUnicast(destination) ? { source: destination } : undefined;
}

/** Reads a `struct in6_pktinfo`. A multicast address cannot be a source, so the route then chooses one. */
function replyOverIPv6(arrival: Uint8Array): Departure | undefined {
  const source = INet6Address.fromBytes(arrival, 0);
  if (source.isMulticast || source.toIPv4() !== undefined) return undefined;
  // Only a reply from a link-local address has to leave by the interface that the request came in on.
  return { source, index: source.isLinkLocal ? decodeInt(arrival, 4) : undefined };
}

/**
 * Only the routing table knows which addresses are broadcast ones, so this connects a UDP socket as a test.
 * The kernel refuses that for a broadcast address, and nothing is sent.
 */
function isUnicast(address: INet4Address): boolean {
  if (address.isMulticast || address.equals(INet4Address.ANY)) return false;
  const name = new INet4SocketAddress(address, 1).toBytes();
  try {
    return withSocket(
      { domain: AF_INET, type: 'datagram' },
      (fd) => requireBinding('connect').connect(fd, name) >= 0,
    );
  } catch {
    // With no descriptor to spare, the route chooses the source.
    return false;
  }
}
