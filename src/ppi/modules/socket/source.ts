import { SocketError } from '../../../index.js';
import type { Packet, PacketType } from '../../../packets/index.js';
import { CORE } from '../../core-key.js';
import { IOEvent } from '../../events.js';
import { Module } from '../../module.js';
import type { ActiveOutput } from '../../outputs.js';
import { PACKETS_PER_EVENT } from '../flow.js';
import { checkHandle, type SourceHandle } from './handles.js';
import { type PacketReader, readerFor } from './readers.js';

/**
 * Emits a packet for each datagram that a socket receives, up to 256 in one round of the scheduler. It reads
 * nothing while it is throttled, and never closes its handle. A handle can have only one source.
 *
 * The second argument is a packet type, which also types the output, or a `PacketReader`. Without it, the
 * source emits `DataPacket`s on an untyped output.
 */
export class ActiveSocketSource<
  Handle extends SourceHandle = SourceHandle,
  P extends Packet = Packet,
> extends Module {
  /** Pushes the received packets. */
  readonly output: ActiveOutput<P>;
  /** The socket that the source reads from. */
  readonly handle: Handle;
  /** The reader that turns datagrams into packets. It can be replaced at any time. */
  reader: PacketReader<Handle, P>;
  #received = 0;
  #failed = 0;
  readonly #event: IOEvent<SourceHandle>;
  #ended = false;

  constructor(handle: Handle, typeOrReader?: PacketType<P> | PacketReader<NoInfer<Handle>, P>) {
    checkHandle(handle, 'read');
    const reader = readerFor(typeOrReader);
    super();
    this.handle = handle;
    this.reader = reader;
    this.output = this.activeOutput(reader.packetType);
    this.#event = new IOEvent<SourceHandle>(handle, ['read', 'hangup', 'error']);
    this.route(this.#event, this.output);
    this.registerEvent(this.#event, () => this.#drain());
  }

  /** How many packets it has emitted. */
  get received(): number {
    return this.#received;
  }

  /**
   * How many reads failed, as with `ECONNREFUSED`. The source carries on, and `lastError` has the latest
   * cause.
   */
  get failed(): number {
    return this.#failed;
  }

  /** Whether it has stopped for good, because its socket has ended or closed. */
  get ended(): boolean {
    return this.#ended;
  }

  #drain(): void {
    for (let count = 0; count < PACKETS_PER_EVENT && this.output.ready && !this.#ended; count++) {
      const packet = this.#read();
      if (packet === undefined) return;
      if (packet === null) {
        this.#ended = true;
        this.#event.enabled = false;
      } else {
        this.#received++;
        this.output.write(packet);
      }
    }
  }

  #read(): P | null | undefined {
    if (this.handle.closed) return null;
    try {
      return this.reader.read(this.handle);
    } catch (error) {
      if (!(error instanceof SocketError)) throw error;
      this.#failed++;
      this[CORE].lastError = error;
      // After the end, or without a connection, every read would fail in the same way.
      const { readEnded, queuedDatagrams } = this.handle.state();
      return (readEnded && !queuedDatagrams) || error.code === 'ENOTCONN' ? null : undefined;
    }
  }
}
