import type { AnyHandle } from '../support/cleanup.ts';
import type { Call } from './explore.ts';

export interface Pair {
  handles: AnyHandle[];
  /** Where each unconnected handle writes to. */
  to?: unknown[];
  /** The stream under each framed handle. */
  streams?: AnyHandle[];
}

/** Two handles that reach each other, and what their protocol promises. */
export interface PairRow {
  name: string;
  open(): Promise<Pair>;
  /** The largest datagram. A stream has none. */
  maxSize?: number;
  /** The smallest datagram. */
  minSize?: number;
  /** Whether closing one end ends the other's input. */
  ends: boolean;
  /** Whether `terminate()` is an error at the peer, and never a clean end. */
  resets?: boolean;
  /** Whether bytes that were written can be lost when the connection is reset. */
  losesOnReset?: boolean;
  /** Whether a failed write takes the unread input with it, as it does in a Node `Duplex`. */
  failsAsOne?: boolean;
  /** Whether a reset can read as a clean end, as it does through libuv when data came just before. */
  blind?: boolean;
  /** Whether cancelling a datagram that has started terminates the stream under it. */
  framed?: boolean;
  /** How many bytes the receiver's kernel is sure to keep. No run sends more. */
  capacity?: number;
  /** Whether a closed end's address may pass to another program, so that nothing is sent there. */
  publicPorts?: boolean;
  /** Whether closing one end removes the device that the other is bound to. */
  sharesDevice?: boolean;
  /** Whether only the first handle writes. */
  oneWay?: boolean;
  /** The codes that tell of a peer that has gone. */
  peerGone: readonly string[];
  wrap?(payload: Buffer): Buffer;
  unwrap?(datagram: Buffer): Buffer;
}

export interface EndCall extends Call {
  readonly kind: 'read' | 'write' | 'wait' | 'shutdown' | 'close';
  readonly share: Share;
  /** A write's items. */
  readonly items?: readonly Buffer[];
  /** The most that a read may give. */
  readonly limit?: number;
  readonly exactly?: number;
  readonly delimiter?: Buffer;
}

export interface Share {
  readonly handle: AnyHandle;
  releasedAt: number;
}

export const NEVER = Number.POSITIVE_INFINITY;

/** All that one end did. */
export class EndHistory {
  readonly calls: EndCall[] = [];
  shutAt = NEVER;
  /** When it was closed or terminated. */
  closedAt = NEVER;
  terminatedAt = NEVER;

  of(kind: EndCall['kind']): EndCall[] {
    return this.calls.filter((call) => call.kind === kind);
  }

  /** The chunks or datagrams that its reads gave, in call order. */
  get received(): Buffer[] {
    const reads = this.of('read');
    // Results are recorded in any order, so only those before the first pending read count.
    const pending = reads.findIndex(({ settledAt }) => settledAt === undefined);
    return reads
      .slice(0, pending < 0 ? undefined : pending)
      .flatMap(({ value }) => (value ?? []) as Buffer | Buffer[]);
  }
}
