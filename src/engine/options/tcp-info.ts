import { readOnly } from './option.js';
import { SOL_TCP } from './tcp.js';

/** In the kernel's order, from 1. */
const STATES = [
  'established',
  'syn-sent',
  'syn-received',
  'fin-wait-1',
  'fin-wait-2',
  'time-wait',
  'closed',
  'close-wait',
  'last-ack',
  'listen',
  'closing',
] as const;

/** The fields of `struct tcp_info`, with their units. One that an old kernel lacks is 0. */
export interface TCPInfo {
  readonly state: (typeof STATES)[number];
  readonly retransmitTimeoutUs: number;
  readonly ackTimeoutUs: number;
  readonly sendMss: number;
  readonly receiveMss: number;
  readonly unackedSegments: number;
  readonly sackedSegments: number;
  readonly lostSegments: number;
  readonly retransmittingSegments: number;
  readonly sinceDataSentMs: number;
  readonly sinceDataReceivedMs: number;
  readonly sinceAckReceivedMs: number;
  readonly pathMtu: number;
  readonly rttUs: number;
  readonly rttVarianceUs: number;
  readonly slowStartThresholdSegments: number;
  readonly congestionWindowSegments: number;
  readonly totalRetransmits: number;
  readonly segmentsOut: number;
  readonly segmentsIn: number;
  readonly unsentBytes: number;
  readonly minRttUs: number;
  readonly pacingBytesPerSecond: bigint;
  readonly bytesAcked: bigint;
  readonly bytesReceived: bigint;
  readonly deliveryBytesPerSecond: bigint;
  readonly bytesSent: bigint;
  readonly bytesRetransmitted: bigint;
}

const SIZE = 216;

function decode(bytes: Uint8Array): TCPInfo {
  const whole = new Uint8Array(SIZE);
  whole.set(bytes);
  const u32 = (offset: number): number => new Uint32Array(whole.buffer, offset, 1)[0] as number;
  const u64 = (offset: number): bigint => new BigUint64Array(whole.buffer, offset, 1)[0] as bigint;
  return {
    state: STATES[(whole[0] as number) - 1] ?? 'closed',
    retransmitTimeoutUs: u32(8),
    ackTimeoutUs: u32(12),
    sendMss: u32(16),
    receiveMss: u32(20),
    unackedSegments: u32(24),
    sackedSegments: u32(28),
    lostSegments: u32(32),
    retransmittingSegments: u32(36),
    sinceDataSentMs: u32(44),
    sinceDataReceivedMs: u32(52),
    sinceAckReceivedMs: u32(56),
    pathMtu: u32(60),
    rttUs: u32(68),
    rttVarianceUs: u32(72),
    slowStartThresholdSegments: u32(76),
    congestionWindowSegments: u32(80),
    totalRetransmits: u32(100),
    segmentsOut: u32(136),
    segmentsIn: u32(140),
    unsentBytes: u32(144),
    minRttUs: u32(148),
    pacingBytesPerSecond: u64(104),
    bytesAcked: u64(120),
    bytesReceived: u64(128),
    deliveryBytesPerSecond: u64(160),
    bytesSent: u64(200),
    bytesRetransmitted: u64(208),
  };
}

export const TCP_INFO = readOnly('TCP_INFO', SOL_TCP, 11, SIZE, decode);
