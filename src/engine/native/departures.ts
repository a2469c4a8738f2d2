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

/** Which of a socket's datagrams leave in a way of their own: marked ones, and replies. */
export class Departures {
  readonly #socket: Ends;
  readonly #marked = new WeakMap<Uint8Array, Departure>();
  readonly #replies = new WeakMap<SocketAddress, Departure>();
  // The last of each, since datagrams tend to go and come in runs.
  #sent: { departure: Departure; ipv4: boolean; control: Uint8Array } | undefined = undefined;
  #asked: { sender: SocketAddress; arrival: Uint8Array; from: SocketAddress } | undefined = undefined;

  constructor(socket: Ends) {
    this.#socket = socket;
  }

  mark(data: Uint8Array, departure: Departure): Buffer {
    const view = asBuffer(data).subarray();
    this.#marked.set(view, departure);
    return view;
  }

  /** The socket's own address has changed. */
  forgetLast(): void {
    this.#sent = undefined;
  }

  /** An address equal to `sender`, by which a reply finds where message `index` came to. */
  replyAddress(receiver: Receiver, index: number, sender: INetSocketAddress): SocketAddress {
    const arrival =
      receiver.controlData(index, SOL_IP, IP_PKTINFO.code, 12) ??
      receiver.controlData(index, SOL_IPV6, IPV6_PKTINFO, 20);
    if (arrival === undefined) return sender;
    const last = this.#asked;
    if (last?.sender === sender && arrival.equals(last.arrival)) return last.from;
    const scope = sender instanceof INet6SocketAddress ? sender.scope : undefined;
    const from = new INetSocketAddress(sender.address, sender.port, scope);
    const departure = arrival.length === 12 ? replyOverIPv4(arrival) : replyOverIPv6(arrival);
    if (departure !== undefined) this.#replies.set(from, departure);
    this.#asked = { sender, arrival: new Uint8Array(arrival), from };
    return from;
  }

  /** Where the datagrams stop that are marked as the one at `start` is. A run shares its control messages. */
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
    if (this.#sent?.ipv4 !== ipv4 || !sameDeparture(this.#sent.departure, departure)) {
      // Over IPv4, naming an interface alone would also undo the socket's bind.
      const source = departure.source ?? (ipv4 && departure.index ? this.#boundSource() : undefined);
      this.#sent = { departure, ipv4, control: encodeDeparture({ ...departure, source }, ipv4) };
    }
    return this.#sent.control;
  }

  #boundSource(): INetAddress | undefined {
    const host = hostOf(this.#socket.local());
    return host instanceof INet4Address && isUnicast(host) ? host : undefined;
  }
}

function hostOf(address: SocketAddress): INetAddress {
  return plainAddress((address as INetSocketAddress).address);
}

/** From a `struct in_pktinfo`, in which the kernel names an address to answer from, even for a broadcast. */
function replyOverIPv4(arrival: Uint8Array): Departure | undefined {
  const source = INet4Address.fromBytes(arrival, 4);
  if (!source.equals(INet4Address.ANY)) return { source };
  // It names none for a question that was waiting before the socket was adopted.
  const destination = INet4Address.fromBytes(arrival, 8);
  return isUnicast(destination) ? { source: destination } : undefined;
}

/** From a `struct in6_pktinfo`. A group cannot be a source, so there the route chooses. */
function replyOverIPv6(arrival: Uint8Array): Departure | undefined {
  const source = INet6Address.fromBytes(arrival, 0);
  if (source.isMulticast || source.toIPv4() !== undefined) return undefined;
  // Any other reply is free to take another link than the question did.
  return { source, index: source.isLinkLocal ? decodeInt(arrival, 4) : undefined };
}

/** Only the routes know a broadcast address. Connecting to one is refused, and connecting sends nothing. */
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
