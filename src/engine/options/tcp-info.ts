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

/**
 * The kernel's statistics for a TCP connection, from `struct tcp_info`. Each name ends in its unit, where
 * `Us` is microseconds and `Ms` is milliseconds. A field that an old kernel lacks is 0.
 */
export interface TCPInfo {
  /** The connection's TCP state. */
  readonly state: (typeof STATES)[number];
  /** The retransmission timeout (`tcpi_rto`). */
  readonly retransmitTimeoutUs: number;
  /** The timeout for delayed acknowledgements (`tcpi_ato`). */
  readonly ackTimeoutUs: number;
  /** The maximum segment size for sending, in bytes. */
  readonly sendMss: number;
  /** The kernel's estimate of the peer's segment size, in bytes. */
  readonly receiveMss: number;
  /** Segments that were sent and are not acknowledged yet. */
  readonly unackedSegments: number;
  /** Outstanding segments that the peer has acknowledged selectively. */
  readonly sackedSegments: number;
  /** Outstanding segments that are presumed lost. */
  readonly lostSegments: number;
  /** Retransmitted segments that are not acknowledged yet. */
  readonly retransmittingSegments: number;
  /** The time since data was last sent. */
  readonly sinceDataSentMs: number;
  /** The time since data last arrived. */
  readonly sinceDataReceivedMs: number;
  /** The time since an acknowledgement last arrived. */
  readonly sinceAckReceivedMs: number;
  /** The path's MTU, in bytes. */
  readonly pathMtu: number;
  /** The smoothed round-trip time. */
  readonly rttUs: number;
  /** The mean deviation of the round-trip time. */
  readonly rttVarianceUs: number;
  /** The congestion window at which slow start ends. */
  readonly slowStartThresholdSegments: number;
  /** The congestion window for sending. */
  readonly congestionWindowSegments: number;
  /** All the segments that have been retransmitted. */
  readonly totalRetransmits: number;
  /** All the segments that have been sent. */
  readonly segmentsOut: number;
  /** All the segments that have arrived. */
  readonly segmentsIn: number;
  /** Bytes in the kernel's send buffer that have not been sent yet. */
  readonly unsentBytes: number;
  /** The shortest recent round-trip time. */
  readonly minRttUs: number;
  /** The rate at which the kernel paces its sending. */
  readonly pacingBytesPerSecond: bigint;
  /** All the bytes that the peer has acknowledged. */
  readonly bytesAcked: bigint;
  /** All the bytes that have arrived in sequence. */
  readonly bytesReceived: bigint;
  /** The latest measured rate at which data reached the peer. */
  readonly deliveryBytesPerSecond: bigint;
  /** All the bytes that have been sent, including retransmissions. */
  readonly bytesSent: bigint;
  /** All the bytes that have been retransmitted. */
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
