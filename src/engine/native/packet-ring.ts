import { clearTimeout, makeAnchor, setInterval, setTimeout } from '../../common/timers.js';
import { check, EAGAIN, EINPROGRESS } from '../binding/binding.js';
import { type Descriptor, FAULT, READABLE } from '../binding/descriptor.js';
import { IFF_UP, InterfaceRequest, nameOfInterface, SIOCGIFFLAGS } from '../binding/interface-request.js';
import { getKernelOption, setKernelOption } from '../options/kernel.js';
import { intOption } from '../options/option.js';
import { PACKET_STATISTICS } from '../options/packet.js';
import { SO_ATTACH_FILTER, SOL_SOCKET } from '../options/socket.js';
import { codeOf, failure } from '../socket-error.js';

export const BLOCK_BYTES = 256 * 1024;
/** The kernel hands over a block that is not full after this long, or on some versions twice that. */
const RETIRE_MS = 40;
const LAST_BLOCK_POLL_MS = 5;
const LAST_BLOCK_POLLS = 200;
const DOWN_CHECK_MS = 100;
const SO_ERROR = intOption('SO_ERROR', SOL_SOCKET, 4);
/** One instruction: return 0. */
const REJECT_ALL = new Uint8Array(Uint16Array.of(6, 0, 0, 0).buffer);
const NO_ROOM = new Uint8Array(0);

/** Gives copies of the blocks of a packet socket's `TPACKET_V3` ring, to one caller at a time. */
export class PacketRing {
  readonly #descriptor: Descriptor;
  readonly #interfaceIndex: number;
  /** What the ring held when the capture stopped. */
  #remaining: Buffer[] = [];
  #stopping: Promise<void> | undefined = undefined;
  #failure: unknown = undefined;
  #dropped = 0;
  #wake: (() => void) | undefined = undefined;
  #downCheck: NodeJS.Timeout | undefined = undefined;

  static #anchor: ReturnType<typeof makeAnchor> | undefined;
  static #waiting = 0;

  constructor(descriptor: Descriptor, interfaceIndex: number, bufferBytes: number) {
    const blocks = Math.max(2, Math.ceil(bufferBytes / BLOCK_BYTES));
    check(
      descriptor.binding.mapRing(descriptor.fd, BLOCK_BYTES, blocks, RETIRE_MS),
      'map the capture buffer',
    );
    this.#descriptor = descriptor;
    this.#interfaceIndex = interfaceIndex;
    descriptor.watcher = this;
  }

  /** The kernel counts from zero again each time that it is asked. */
  countDropped(): number {
    const { closed, fd } = this.#descriptor;
    if (!closed) this.#dropped += getKernelOption(fd, PACKET_STATISTICS).dropped;
    return this.#dropped;
  }

  /** The next block, or `undefined` at the end. It may be a view of `spare`, which has `BLOCK_BYTES`. */
  async next(spare?: Buffer): Promise<Buffer | undefined> {
    while (this.#stopping === undefined) {
      // Wait even if a block is ready, so that a flood of frames cannot starve timers and signals.
      await this.#readable();
      const block = this.#stopping === undefined ? this.#take(spare) : undefined;
      if (typeof block === 'object') return block;
    }
    await this.#stopping;
    if (this.#remaining.length === 0 && this.#failure !== undefined) throw this.#failure;
    return this.#remaining.shift();
  }

  /** Takes no more frames, and frees the ring. `next` still gives what it held. */
  stop(): Promise<void> {
    this.#stopping ??= this.#drain();
    this.#wake?.();
    return this.#stopping;
  }

  /** Frees the ring at once, and what it held is lost. */
  discard(): void {
    this.#stopping ??= Promise.resolve();
    this.#remaining = [];
    this.#failure = undefined;
    this.#free();
    this.#wake?.();
  }

  onReady(events: number): void {
    // The only possible error is that the interface went down. The kernel does not report its later removal.
    if (events & FAULT && getKernelOption(this.#descriptor.fd, SO_ERROR) !== 0)
      this.#downCheck ??= setInterval(() => this.#checkInterface(), DOWN_CHECK_MS).unref();
    this.#wake?.();
  }

  async #readable(): Promise<void> {
    this.#descriptor.watch(READABLE, true);
    PacketRing.#anchor ??= makeAnchor();
    if (PacketRing.#waiting++ === 0) PacketRing.#anchor.ref();
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
    });
    this.#wake = undefined;
    if (--PacketRing.#waiting === 0) PacketRing.#anchor.unref();
    this.#descriptor.watch(READABLE, false);
  }

  /** Gives `EAGAIN` if the ring is empty, and `EINPROGRESS` if the kernel is still filling the block. */
  #take(spare?: Buffer): Buffer | number {
    const { binding, fd } = this.#descriptor;
    const length = binding.takeBlock(fd, NO_ROOM);
    if (length === EAGAIN || length === EINPROGRESS) return length;
    check(length, 'read');
    const block = spare?.subarray(0, length) ?? Buffer.allocUnsafeSlow(length);
    check(binding.takeBlock(fd, block), 'read');
    // Collect the kernel's count of drops now, before its 32 bits can overflow.
    this.countDropped();
    return block;
  }

  async #drain(): Promise<void> {
    try {
      setKernelOption(this.#descriptor.fd, SO_ATTACH_FILTER, REJECT_ALL);
      for (let polls = 0; polls < LAST_BLOCK_POLLS && !this.#descriptor.closed; ) {
        const block = this.#take();
        if (block === EAGAIN) break;
        if (typeof block === 'object') this.#remaining.push(block);
        else
          await new Promise<void>((resolve) => setTimeout(resolve, LAST_BLOCK_POLL_MS)).then(() => polls++);
      }
    } catch (error) {
      this.#failure ??= error;
    }
    this.#free();
  }

  #checkInterface(): void {
    try {
      const request = new InterfaceRequest(nameOfInterface(this.#interfaceIndex));
      if (!((request.run(SIOCGIFFLAGS, 'look up').short[0] as number) & IFF_UP)) return;
    } catch (error) {
      if (codeOf(error) !== 'ENODEV') return;
      const reason = `the interface with the index ${this.#interfaceIndex} has gone`;
      this.#failure = failure('ENODEV', 'read', {}, reason);
      void this.stop();
    }
    clearTimeout(this.#downCheck);
    this.#downCheck = undefined;
  }

  #free(): void {
    clearTimeout(this.#downCheck);
    this.countDropped();
    this.#descriptor.close();
  }
}
