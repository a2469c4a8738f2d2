// Sets up the socket of `captureLive`. This is the one inner file that `polysock/packets` may import:
// a ring is no handle, and exporting it would freeze the kernel's block format into the public API.

import { LLSocketAddress } from '../../address/index.js';
import { AF_PACKET } from '../../address/sockaddr.js';
import { invalidArgument } from '../../common/arguments.js';
import { check, requireBinding } from '../../engine/binding/binding.js';
import { InterfaceRequest, interfaceIndex } from '../../engine/binding/interface-request.js';
import { closeOnError, makeSocket } from '../../engine/binding/sockets.js';
import { ETH_P_ALL } from '../../engine/native/packet-engine.js';
import { BLOCK_BYTES, PacketRing } from '../../engine/native/packet-ring.js';
import { setKernelOption, tryKernelOption } from '../../engine/options/kernel.js';
import { PACKET_ADD_MEMBERSHIP, PACKET_IGNORE_OUTGOING } from '../../engine/options/packet.js';
import { SO_ATTACH_FILTER } from '../../engine/options/socket.js';
import { type BPFInstruction, type BPFProgram, encodeFilter, instructionsOf } from './bpf.js';
import { fitFilter } from './bpf-fit.js';
import { ANCILLARY, ETHERNET, SLL2_ON_COOKED } from './bpf-layouts.js';

export { BLOCK_BYTES, type PacketRing };

const SIOCGIFHWADDR = 0x8927;
const ARPHRD_LOOPBACK = 772;
const PACKET_OUTGOING = 4;
export const LINKTYPE_ETHERNET = 1;
export const LINKTYPE_COOKED = 276;

/**
 * The link type for each of the kernel's `ARPHRD_` numbers. Any other device is captured with a cooked
 * header.
 */
const LINK_TYPES: Readonly<Record<number, number>> = {
  1: LINKTYPE_ETHERNET,
  [ARPHRD_LOOPBACK]: LINKTYPE_ETHERNET,
  // Bare IP: mobile modems, and TUN or WireGuard.
  519: 101,
  65534: 101,
  // 802.11: plain, and behind a Prism or a radiotap header.
  801: 105,
  802: 119,
  803: 127,
};

const ACCEPT_ALL: readonly BPFInstruction[] = [[0x06, 0, 0, 1]];

/**
 * A prefix for every filter. Loopback shows each frame twice, as it leaves and as it arrives, so this rejects
 * the outgoing copy. It then clears register A for the filter that follows.
 */
const LOOPBACK_ONCE: readonly BPFInstruction[] = [
  [0x20, 0, 0, ANCILLARY.packetType],
  [0x15, 0, 3, PACKET_OUTGOING],
  [0x20, 0, 0, ANCILLARY.hardwareType],
  [0x15, 0, 1, ARPHRD_LOOPBACK],
  [0x06, 0, 0, 0],
  [0x00, 0, 0, 0],
];

export interface CaptureDevice {
  /** 0 for all interfaces. */
  readonly index: number;
  readonly linkType: number;
  readonly isLoopback: boolean;
}

export interface CaptureSettings {
  /** For frames of the device's link type. */
  readonly filter: BPFProgram | undefined;
  readonly promiscuous: boolean;
  readonly maxCapturedBytes: number;
  readonly bufferBytes: number;
}

export function findCaptureDevice(name: string): CaptureDevice {
  requireBinding('captureLive');
  if (name === 'any') return { index: 0, linkType: LINKTYPE_COOKED, isLoopback: false };
  const hardwareType = new InterfaceRequest(name).run(SIOCGIFHWADDR, 'look up').short[0] as number;
  return {
    index: interfaceIndex(name),
    linkType: LINK_TYPES[hardwareType] ?? LINKTYPE_COOKED,
    isLoopback: hardwareType === ARPHRD_LOOPBACK,
  };
}

export function openRing(
  { index, linkType, isLoopback }: CaptureDevice,
  settings: CaptureSettings,
): PacketRing {
  const { filter = ACCEPT_ALL, promiscuous, maxCapturedBytes, bufferBytes } = settings;
  if (promiscuous && index === 0) throw invalidArgument(`"promiscuous" needs one interface, not 'any'`);
  const cooked = linkType === LINKTYPE_COOKED;
  const framing = cooked ? SLL2_ON_COOKED : linkType === LINKTYPE_ETHERNET ? ETHERNET : undefined;
  const given = instructionsOf(filter);
  const fitted = framing === undefined ? given : fitFilter(given, framing);
  const program = encodeFilter([...LOOPBACK_ONCE, ...fitted], maxCapturedBytes);
  // The socket receives nothing until it is bound.
  return closeOnError(makeSocket({ domain: AF_PACKET, type: cooked ? 'datagram' : 'raw' }), (descriptor) => {
    const { binding, fd } = descriptor;
    setKernelOption(fd, SO_ATTACH_FILTER, program);
    // Spares the kernel a copy that the filter would reject.
    if (isLoopback) tryKernelOption(fd, PACKET_IGNORE_OUTGOING, true);
    if (promiscuous) setKernelOption(fd, PACKET_ADD_MEMBERSHIP, [index, 'promiscuous']);
    const ring = new PacketRing(descriptor, index, bufferBytes);
    const local = new LLSocketAddress({ interface: index || undefined, etherType: ETH_P_ALL });
    check(binding.bind(fd, local.toBytes()), 'bind');
    return ring;
  });
}
