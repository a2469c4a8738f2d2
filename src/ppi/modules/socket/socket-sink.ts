import { invalidArgument, wrongType } from '../../../common/arguments.js';
import { ConnectedCommunicationPolicy, makeSocketPolicy, SocketError } from '../../../index.js';
import type { Packet } from '../../../packets/index.js';
import { CORE } from '../../core-key.js';
import { IdleEvent, IntervalTimer } from '../../events.js';
import { Module } from '../../module.js';
import { type ConnectedSinkHandle, checkHandle, type SinkHandle } from './handles.js';
import { ConnectedWriter, type WriterFor } from './writers.js';

const HOUR_NS = 3_600_000_000_000n;
const CONNECTED = makeSocketPolicy(ConnectedCommunicationPolicy);

/**
 * A sink's writer argument. It is optional for a connected handle, which gets a `ConnectedWriter` by default.
 */
export type WriterArgument<Handle extends SinkHandle> = [Handle] extends [ConnectedSinkHandle]
  ? [writer?: WriterFor<Handle> | undefined]
  : [writer: WriterFor<Handle>];

interface Batch<Handle extends SinkHandle> {
  readonly writer: WriterFor<Handle>;
  readonly items: unknown[];
}

/**
 * The base of the socket sinks. A sink copies each packet's bytes, and sends the packets of one turn of the
 * event loop in order, as one batch. If a datagram fails, it still sends the rest. It never closes its
 * handle.
 */
export abstract class SocketSink<Handle extends SinkHandle = SinkHandle> extends Module {
  /** The socket that the sink sends through. */
  readonly handle: Handle;
  /** The writer that prepares and sends packets. If it is replaced, earlier packets still use the old one. */
  writer: WriterFor<Handle>;
  #sent = 0;
  #dropped = 0;
  #failed = 0;
  readonly #batches: Batch<Handle>[] = [];
  /** Does nothing but keep `run()` from resolving. A timer is the cheapest event to start and stop. */
  readonly #unfinished = new IntervalTimer(HOUR_NS);
  #pending = 0;
  #sending = false;

  /** @internal */
  constructor(handle: Handle, writer: WriterFor<Handle> | undefined) {
    checkHandle(handle, 'write');
    if (writer === undefined && !CONNECTED.isBaseOf(handle.policy))
      throw invalidArgument('A sink on an unconnected handle needs a writer, such as an AddressedWriter');
    if (writer !== undefined && (typeof writer?.prepare !== 'function' || typeof writer.send !== 'function'))
      throw wrongType('writer', 'a PacketWriter', writer);
    super();
    this.handle = handle;
    this.writer = writer ?? (new ConnectedWriter() as WriterFor<never> as WriterFor<Handle>);
    this.#unfinished.enabled = false;
    this.registerEvent(this.#unfinished, () => {});
  }

  /** How many packets the socket has taken. */
  get sent(): number {
    return this.#sent;
  }

  /** How many packets were dropped because the sink was full, or because the writer discarded them. */
  get dropped(): number {
    return this.#dropped;
  }

  /** How many packets could not be sent. `lastError` has the latest cause. */
  get failed(): number {
    return this.#failed;
  }

  /** How many packets are waiting to be sent. `run()` does not resolve until this is 0. */
  get pending(): number {
    return this.#pending;
  }

  /** Whether the socket has a batch that it has not finished. @internal */
  protected get sending(): boolean {
    return this.#sending;
  }

  /** Called when nothing is pending any more. @internal */
  protected onDrained(): void {}

  /** Counts a packet that there was no room for. @internal */
  protected drop(): void {
    this.#dropped++;
  }

  /** Adds the packet to the next batch. @internal */
  protected submit(packet: Packet): void {
    const { writer } = this;
    const { data } = packet;
    // The packet may change before the batch leaves.
    const copy = Buffer.allocUnsafe(data.length);
    copy.set(data);
    const item = writer.prepare(copy, packet);
    if (item === undefined) {
      this.#dropped++;
      return;
    }
    const batch = this.#batches.at(-1);
    if (batch?.writer === writer) batch.items.push(item);
    else this.#batches.push({ writer, items: [item] });
    if (this.#pending++ > 0) return;
    this.#unfinished.enabled = true;
    void this.#flush();
  }

  async #flush(): Promise<void> {
    // Lets the rest of this turn's packets join.
    await undefined;
    this.#sending = true;
    for (let batch = this.#batches.shift(); batch !== undefined; batch = this.#batches.shift()) {
      for (let { items } = batch; items.length > 0; ) {
        let done = items.length;
        try {
          await batch.writer.send(this.handle, items as never[]);
          this.#sent += done;
        } catch (error) {
          done = this.#countFailure(error, done);
        }
        this.#pending -= done;
        items = items.slice(done);
      }
    }
    this.#sending = false;
    try {
      this.onDrained();
    } catch (error) {
      this.#rejectRun(error);
    }
    this.#unfinished.enabled = this.#pending > 0;
  }

  /** Rethrows the error from an event's handler, because that is the only way to make `run()` reject. */
  #rejectRun(error: unknown): void {
    const once = new IdleEvent();
    this.registerEvent(once, () => {
      once.enabled = false;
      throw error;
    });
  }

  /**
   * Updates the counters after a failed send of `count` items. Returns how many of them were sent or lost.
   */
  #countFailure(error: unknown, count: number): number {
    const fromSocket = error instanceof SocketError;
    const written = fromSocket ? Math.min(error.written ?? 0, count - 1) : 0;
    // Only a socket's error says how far the batch got, and nothing may be sent twice.
    const failed = fromSocket && !this.handle.closed ? 1 : count - written;
    this.#sent += written;
    this.#failed += failed;
    this[CORE].lastError = error instanceof Error ? error : new Error('The writer failed', { cause: error });
    return written + failed;
  }
}
