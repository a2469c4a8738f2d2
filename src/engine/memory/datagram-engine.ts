import type { SocketAddress } from '../../address/index.js';
import { failure } from '../socket-error.js';
import { MemoryEngine } from './memory-engine.js';

/** One end of a memory datagram pair. With an address it is unconnected. */
export class MemoryDatagramEngine extends MemoryEngine {
  readonly #address: SocketAddress | undefined;
  #unreadBytes = 0;
  #unreadDatagrams = 0;
  #closed = false;

  constructor(address?: SocketAddress) {
    super();
    this.#address = address;
  }

  local(): SocketAddress {
    if (this.#address === undefined) throw failure('ENOTSUP', 'getsockname');
    return this.#address;
  }

  write(data: Uint8Array, to?: SocketAddress): boolean {
    const fault = this.writeFault;
    if (fault?.left === 0) {
      this.writeFault = undefined;
      throw fault.error;
    }
    if (data.length > this.settings.maxDatagramBytes) throw failure('EMSGSIZE', 'write', { address: to });
    if (to === undefined && this.other.#closed) throw failure('EPIPE', 'write');
    // As with UDP, a datagram for an address that nobody has is lost in silence.
    const target = to ? [this.other, this].find((end) => !end.#closed && to.equals(end.local())) : this.other;
    if (target !== undefined && !target.#receive(data, this.#address)) return false;
    if (fault !== undefined) fault.left--;
    return true;
  }

  /**
   * Does nothing, because `#receive` makes the sender wait. It exists so that the handle never drops
   * datagrams.
   */
  pause(): void {}

  resume(): void {}

  close(): void {
    this.#closed = true;
    this.schedule();
  }

  protected advance(): void {
    this.#reportFault();
    if (this.#closed && this.#address === undefined) this.other.events.end();
    this.other.events.drain();
    this.events.drain();
  }

  #receive(data: Uint8Array, from: SocketAddress | undefined): boolean {
    const { length } = data;
    const { bufferBytes, bufferDatagrams } = this.settings;
    // An empty buffer takes any datagram, or a large one would wait for ever.
    const full = this.#unreadDatagrams >= bufferDatagrams || this.#unreadBytes + length > bufferBytes;
    if (full && this.#unreadDatagrams > 0) return false;
    this.#reportFault();
    this.#unreadDatagrams++;
    this.#unreadBytes += length;
    // The handle discards an attachment once its datagram has been read, which tells us that there is room.
    const discard = (): void => {
      this.#unreadDatagrams--;
      this.#unreadBytes -= length;
      this.schedule();
    };
    this.events.data(Buffer.from(data), from, { discard });
    if (this.readFault !== undefined) this.readFault.left--;
    this.#reportFault();
    return true;
  }

  #reportFault(): void {
    const fault = this.readFault;
    if (fault?.left !== 0) return;
    this.readFault = undefined;
    this.events.error(fault.error);
  }
}
