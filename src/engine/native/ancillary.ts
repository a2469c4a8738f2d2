// Ancillary data: the control messages that come with a message, such as its arrival time or passed
// descriptors.
import { INet4Address, INet6Address, type INetAddress } from '../../address/index.js';
import type { Binding } from '../binding/binding.js';
import { type ControlMessage, encodeControl, WORD } from '../binding/control.js';
import { recentNameOfInterface } from '../binding/interface-request.js';
import type { Attachment } from '../engine.js';
import { IP_PKTINFO, IP_TOS, IP_TTL, SOL_IP, SOL_IPV6 } from '../options/ip.js';
import { decodeInt, encodeInts } from '../options/option.js';
import { SO_TIMESTAMPNS, SOL_SOCKET } from '../options/socket.js';

const SCM_RIGHTS = 1;
const SCM_PIDFD = 4;
export const IPV6_PKTINFO = 50;
export const IPV6_HOPLIMIT = 52;
export const IPV6_TCLASS = 67;
/** `SCM_MAX_FD`. */
export const MAX_DESCRIPTORS = 253;

/** How a datagram arrived. */
export interface DatagramInfo {
  /** When the kernel received it, in nanoseconds since the epoch. */
  readonly timeNs: bigint;
  /** On IP sockets, the address that it was sent to, which may be a group or a broadcast address. */
  readonly destination?: INetAddress;
  /** On IP sockets, the name of the interface that it came in on. */
  readonly interface?: string;
  /** On IP sockets, how many hops it had left. */
  readonly ttl?: number;
  /** On IP sockets, its DSCP and ECN bits. ECN is the lowest two. */
  readonly tos?: number;
}

export function decodeInfo(messages: readonly ControlMessage[]): DatagramInfo | undefined {
  let timeNs: bigint | undefined;
  let arrival: { destination: INetAddress; index: number } | undefined;
  const header: { ttl?: number; tos?: number } = {};
  for (const { level, type, data } of messages) {
    if (level === SOL_SOCKET && type === SO_TIMESTAMPNS.code) {
      const [seconds = 0, nanoseconds = 0] = new (WORD === 8 ? BigInt64Array : Int32Array)(
        new Uint8Array(data).buffer,
      );
      timeNs = BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
    } else if (level === SOL_IP && type === IP_PKTINFO.code) {
      arrival = { destination: INet4Address.fromBytes(data, 8), index: decodeInt(data) };
    } else if (level === SOL_IPV6 && type === IPV6_PKTINFO) {
      const destination = INet6Address.fromBytes(data, 0);
      arrival = { destination: destination.toIPv4() ?? destination, index: decodeInt(data, 4) };
    } else if ((level === SOL_IP && type === IP_TTL.code) || (level === SOL_IPV6 && type === IPV6_HOPLIMIT)) {
      header.ttl = decodeInt(data);
    } else if (level === SOL_IP && type === IP_TOS.code) {
      header.tos = data[0] as number;
    } else if (level === SOL_IPV6 && type === IPV6_TCLASS) {
      header.tos = decodeInt(data);
    }
  }
  if (timeNs === undefined || arrival === undefined) return timeNs === undefined ? undefined : { timeNs };
  const name = recentNameOfInterface(arrival.index);
  return {
    timeNs,
    destination: arrival.destination,
    ...(name !== undefined && { interface: name }),
    ...header,
  };
}

export function encodeDescriptors(descriptors: readonly number[]): Uint8Array {
  return encodeControl({ level: SOL_SOCKET, type: SCM_RIGHTS, data: encodeInts(...descriptors) });
}

/** Descriptors that came with a message. They are ours to close until a reader takes them. */
export class ReceivedDescriptors implements Attachment {
  /** Whether the kernel had to leave some out, because the process has run out of descriptors. */
  readonly truncated: boolean;
  readonly #binding: Binding;
  readonly #descriptors: number[] = [];

  /** Takes ownership of the descriptors in `messages`. Returns `undefined` if none were sent. */
  static among(
    binding: Binding,
    messages: readonly ControlMessage[],
    truncated: boolean,
  ): ReceivedDescriptors | undefined {
    for (const { level, type, data } of messages) {
      // SO_PASSPIDFD adds a descriptor for the sending process, or a negative errno. Close it, or it would
      // leak.
      const fd = level === SOL_SOCKET && type === SCM_PIDFD ? decodeInt(data) : -1;
      if (fd >= 0 && binding.own(fd) >= 0) binding.close(fd);
    }
    const rights = messages.find(({ level, type }) => level === SOL_SOCKET && type === SCM_RIGHTS);
    return rights || truncated
      ? new ReceivedDescriptors(binding, rights?.data ?? new Uint8Array(), truncated)
      : undefined;
  }

  private constructor(binding: Binding, data: Uint8Array, truncated: boolean) {
    this.#binding = binding;
    this.truncated = truncated;
    for (let index = 0; index < data.length / 4; index++) this.#descriptors.push(decodeInt(data, index));
    for (const fd of this.#descriptors) binding.own(fd);
  }

  take(): number[] {
    for (const fd of this.#descriptors) this.#binding.disown(fd);
    return this.#descriptors.splice(0);
  }

  discard(): void {
    for (const fd of this.#descriptors.splice(0)) this.#binding.close(fd);
  }
}
