import { Buffer } from 'node:buffer';
import { AF_UNIX, isINet } from '../../address/sockaddr.js';
import { Backoff } from '../backoff.js';
import { check, EAGAIN, errnoName, systemError } from '../binding/binding.js';
import { FAULTS_ONLY, READABLE, WRITABLE } from '../binding/descriptor.js';
import { copyOf, itemsWithin } from '../bytes.js';
import { CATCH_UP, HOLD, PEEK, PROGRESS, WATCH_FAILURE } from '../engine.js';
import { SO_ERROR, SO_LINGER } from '../options/socket.js';
import { asRefusal, failure, withoutStack } from '../socket-error.js';
import { isUrgent } from '../urgent.js';
import { ReceivedDescriptors } from './ancillary.js';
import { CONTROL_BYTES } from './batch.js';
import { NativeClient } from './native-client.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';

const SHARED_BYTES = 256 * 1024;
/**
 * After a read of this size more is likely to follow, so the next goes into `spare`, which the reader can
 * keep.
 */
const BULK_BYTES = 32 * 1024;
/**
 * The size of `spare`. The allocator would `mmap` a larger one, and its page faults cost more than extra
 * reads.
 */
const SPARE_BYTES = 120 * 1024;
/** The kernel keeps copying for as long as the peer keeps up, so this limit bounds the time of one `send`. */
const MAX_BYTES_A_SEND = 4 * 1024 * 1024;
/** `IOV_MAX`. */
const MAX_CHUNKS_A_SEND = 1024;
/** `struct linger` with a time of 0, with which closing resets the connection. */
const RESET_ON_CLOSE = SO_LINGER.encode(0);

// All streams of this thread read into these two buffers, so an idle stream holds no memory. Data is copied
// out of `shared`, whereas a well-filled `spare` is given to the reader and replaced.
let shared: Buffer | undefined;
let spare: Buffer | undefined;

/** A write of which the kernel has taken only part. */
interface UnfinishedWrite {
  readonly data: Uint8Array;
  /** What `data.length` was at the call. */
  readonly length: number;
  sent: number;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** Takes input from the kernel in the engine's place, as a relay does with `splice`. */
export interface Shortcut {
  /** Gives the number of bytes that it took, or a negative errno. After 0 the engine reads for itself. */
  take(): number;
}

/** A stream socket on the binding. */
export class NativeStreamEngine extends NativeClient {
  /** Runs before each read from the kernel, which forgets an urgent byte once a read has passed it. */
  beforeReceive: (() => void) | undefined = undefined;
  /** It is used only during bulk transfers, because small reads are cheaper to copy. */
  shortcut: Shortcut | undefined = undefined;
  #unfinished: UnfinishedWrite | undefined = undefined;
  #bulk = false;
  /** Whether the last read filled its buffer, so that the kernel probably has more. */
  #filled = false;
  /** The kernel reports a reset once. If a write gets it, the reads see what looks like a clean end. */
  #reset: Error | undefined = undefined;
  #onFailure: ((error: Error) => void) | undefined = undefined;
  #onReadable: (() => void) | undefined = undefined;
  /** Only while the kernel is short of memory. */
  #backoff: Backoff | undefined = undefined;
  /** Only for receiving descriptors. */
  #receiver: Receiver | undefined = undefined;

  write(data: Uint8Array): boolean | Promise<unknown> {
    const sent = this.#send(data);
    if (sent === data.length) return true;
    this.awaitRoom();
    return sent > 0 && this.#finish(data, sent);
  }

  writeMany(list: readonly Uint8Array[], start: number): number | Promise<number> {
    const chunks = itemsWithin(list, start, MAX_BYTES_A_SEND, MAX_CHUNKS_A_SEND);
    const { binding, fd } = this.descriptor;
    let sent =
      chunks.length > 0
        ? this.bytesTaken(binding.sendList(fd, chunks))
        : this.#send(list[start] as Uint8Array);
    const end = start + (chunks.length || 1);
    let next = start;
    for (; next < end && sent >= (list[next] as Uint8Array).length; next++)
      sent -= (list[next] as Uint8Array).length;
    const count = next - start;
    if (sent > 0 || count === 0) this.awaitRoom();
    return sent === 0 ? count : this.#finish(list[next] as Uint8Array, sent).then(() => count + 1);
  }

  shutdownWrite(): void {
    check(this.descriptor.binding.shutdown(this.descriptor.fd), 'shutdown');
  }

  /**
   * Gives up the descriptor to Node. Returns `undefined` if the socket needs something that Node would not
   * do.
   */
  surrender(): number | undefined {
    const { domain } = this.settings.kind;
    const plain = isINet(domain) || (domain === AF_UNIX && !this.wasBound && !this.receivesDescriptors);
    // With a linger time, Node's close would block the thread.
    if (!plain || this.#reset !== undefined || this.getOption(SO_LINGER)) return undefined;
    return this.descriptor.handOver();
  }

  pull(): void {
    if (this.#filled) this[CATCH_UP]();
  }

  [PEEK](limit: number, wake: () => void): Buffer | undefined {
    const { binding, fd } = this.descriptor;
    shared ??= Buffer.allocUnsafeSlow(SHARED_BYTES);
    this.beforeReceive?.();
    const length = binding.peek(fd, shared.subarray(0, limit));
    if (length > 0) return copyOf(shared, 0, length);
    if (length === EAGAIN) {
      this.#onReadable = wake;
      this.descriptor.watch(READABLE, true);
      return undefined;
    }
    // The stream has ended or failed. Let the normal read path report that, since no data can be lost.
    if (length < 0) this.#reset ??= systemError(length, 'read', this.knownPeer);
    this[HOLD](false);
    return undefined;
  }

  get [PROGRESS](): number | undefined {
    return this.#unfinished?.sent;
  }

  [WATCH_FAILURE](notify: (error: Error) => void): boolean {
    this.#onFailure = notify;
    this.descriptor.watch(FAULTS_ONLY, true);
    return true;
  }

  #noticeFailure(): void {
    this.descriptor.watch(FAULTS_ONLY, false);
    const errno = this.getOption(SO_ERROR);
    if (errno === 0) return;
    const error = withoutStack(() => systemError(-errno, 'read', this.knownPeer));
    // `EPIPE` here is a reset that came after the peer's clean end. Reads must still see the clean end.
    if (error.code !== 'EPIPE') this.#reset ??= error;
    this.#onFailure?.(error);
  }

  override onReady(ready: number): void {
    if (ready & FAULTS_ONLY) this.#noticeFailure();
    const wake = this.#onReadable;
    this.#onReadable = undefined;
    super.onReady(ready);
    wake?.();
  }

  protected override free(): void {
    this.#backoff?.reset();
    super.free();
  }

  override terminate(): void {
    const { binding, fd, closed } = this.descriptor;
    if (this.settings.kind.domain !== AF_UNIX && !closed)
      binding.setsockopt(fd, SO_LINGER.level, SO_LINGER.code, RESET_ON_CLOSE);
    super.terminate();
  }

  protected writable(): void {
    const write = this.#unfinished;
    if (write === undefined) {
      this.events.drain();
      return;
    }
    try {
      if (write.data.length < write.length)
        throw failure('EFAULT', 'write', {}, 'the buffer was transferred or shrunk before the write settled');
      write.sent += this.#send(write.data.subarray(write.sent, write.length));
      if (write.sent < write.length) {
        this.awaitRoom();
        return;
      }
      write.resolve(undefined);
    } catch (error) {
      write.reject(error as Error);
    }
    this.#unfinished = undefined;
  }

  protected override receive(): void {
    if (this.receivesDescriptors) {
      this.#receiveWithDescriptors();
      return;
    }
    const { events, descriptor } = this;
    this.beforeReceive?.();
    const diverted = this.#bulk ? this.shortcut?.take() : 0;
    if (diverted) {
      this.#bulk = diverted >= BULK_BYTES;
      if (diverted < 0) this.#receivedNothing(diverted);
      return;
    }
    const target = events.target() ?? this.#buffer();
    const length = descriptor.binding.recv(descriptor.fd, target);
    this.#bulk = length >= BULK_BYTES;
    this.#filled = this.#bulk && length === target.length;
    if (length <= 0) {
      this.#receivedNothing(length);
    } else if (target === spare && length * 2 >= target.length) {
      spare = undefined;
      events.data(target.subarray(0, length));
    } else {
      events.lend(target, length);
    }
  }

  #buffer(): Buffer {
    if (this.#bulk) spare ??= Buffer.allocUnsafeSlow(SPARE_BYTES);
    else shared ??= Buffer.allocUnsafeSlow(SHARED_BYTES);
    return (this.#bulk ? spare : shared) as Buffer;
  }

  #receiveWithDescriptors(): void {
    const { events, descriptor } = this;
    this.#receiver ??= new Receiver(descriptor, this.settings.codec, SHARED_BYTES, 1).acceptControl(
      CONTROL_BYTES,
    );
    const receiver = this.#receiver;
    const result = receiver.receive();
    const length = result < 0 ? result : receiver.length(0);
    if (length <= 0) {
      this.#receivedNothing(length);
      return;
    }
    const descriptors = ReceivedDescriptors.among(
      descriptor.binding,
      receiver.control(0),
      receiver.controlTruncated(0),
    );
    if (descriptors === undefined) events.lend(receiver.payloads, length);
    else events.data(copyOf(receiver.payloads, 0, length), undefined, descriptors);
  }

  #receivedNothing(result: number): void {
    if (result === 0) this.end(this.#reset);
    else if (result !== EAGAIN) this.end(withoutStack(() => systemError(result, 'read', this.knownPeer)));
  }

  /**
   * Waits until a send is worth retrying. After a shortage of kernel memory that takes a timer, not epoll.
   */
  awaitRoom(): void {
    if (this.#backoff === undefined) this.descriptor.watch(WRITABLE, true);
    else this.#backoff.wait(() => this.writable());
  }

  #finish(data: Uint8Array, sent: number): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#unfinished = { data, length: data.length, sent, resolve, reject };
    });
  }

  /** Gives the number of bytes that the kernel took. */
  #send(data: Uint8Array): number {
    const { descriptor } = this;
    if (isUrgent(data))
      return this.bytesTaken(descriptor.binding.sendUrgent(descriptor.fd, data[0] as number));
    const piece = data.length > MAX_BYTES_A_SEND ? data.subarray(0, MAX_BYTES_A_SEND) : data;
    const descriptors = this.controls?.get(data);
    if (descriptors === undefined) return this.bytesTaken(descriptor.binding.send(descriptor.fd, piece));
    const result = new Sender(descriptor, this.settings).sendOne(piece, undefined, descriptors);
    if (result >= 0 || ['EAGAIN', 'EPIPE', 'ECONNRESET'].includes(errnoName(result)))
      return this.bytesTaken(result);
    // The kernel checks the descriptors before it takes a byte.
    throw asRefusal(systemError(result, 'write'));
  }

  /**
   * Turns the result of a sending call into the number of bytes taken, which can be 0, or throws its error.
   */
  bytesTaken(result: number): number {
    if (result >= 0 || result === EAGAIN) {
      this.#backoff = undefined;
      return Math.max(result, 0);
    }
    const error = systemError(result, 'write', this.knownPeer);
    if (error.code === 'ENOBUFS' || error.code === 'ENOMEM') {
      this.#backoff ??= new Backoff();
      return 0;
    }
    if (error.code !== 'EPIPE') this.#reset ??= error;
    throw error;
  }
}
