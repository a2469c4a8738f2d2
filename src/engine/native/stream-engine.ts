import { AF_UNIX } from '../../address/sockaddr.js';
import { check, EAGAIN, systemError } from '../binding/binding.js';
import { type Descriptor, WRITABLE } from '../binding/descriptor.js';
import { copyOf } from '../bytes.js';
import { SO_LINGER } from '../options/socket.js';
import { asRefusal, failure } from '../socket-error.js';
import { ReceivedDescriptors } from './ancillary.js';
import { CONTROL_BYTES } from './batch.js';
import { NativeClient } from './native-client.js';
import type { NativeSettings } from './native-socket.js';
import { Receiver } from './receiver.js';
import { Sender } from './sender.js';

const READ_BYTES = 256 * 1024;

/** A write of which the kernel has taken only part. */
interface UnfinishedWrite {
  readonly data: Uint8Array;
  /** What `data.length` was at the call. */
  readonly length: number;
  sent: number;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

/** A stream socket on the binding. */
export class NativeStreamEngine extends NativeClient {
  readonly #receiver: Receiver;
  readonly #sender: Sender;
  #unfinished: UnfinishedWrite | undefined = undefined;

  constructor(descriptor: Descriptor, settings: NativeSettings) {
    super(descriptor, settings);
    this.#receiver = new Receiver(descriptor, settings.codec, READ_BYTES, 1);
    this.#sender = new Sender(descriptor, settings.codec);
    if (this.receivesDescriptors) this.#receiver.acceptControl(CONTROL_BYTES);
  }

  write(data: Uint8Array): boolean | Promise<unknown> {
    const sent = this.#send(data);
    if (sent === data.length) return true;
    this.descriptor.watch(WRITABLE, true);
    if (sent === 0) return false;
    return new Promise((resolve, reject) => {
      this.#unfinished = { data, length: data.length, sent, resolve, reject };
    });
  }

  shutdownWrite(): void {
    check(this.descriptor.binding.shutdown(this.descriptor.fd), 'shutdown');
  }

  override terminate(): void {
    if (this.settings.kind.domain !== AF_UNIX && !this.descriptor.closed) this.setOption(SO_LINGER, 0);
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
      this.descriptor.watch(WRITABLE, write.sent < write.length);
      if (write.sent < write.length) return;
      write.resolve(undefined);
    } catch (error) {
      write.reject(error as Error);
    }
    this.#unfinished = undefined;
  }

  protected override receive(): void {
    const receiver = this.#receiver;
    const result = receiver.receive();
    if (result === EAGAIN) return;
    const length = receiver.length(0);
    if (result < 0 || length === 0) {
      this.end(result < 0 ? systemError(result, 'read') : undefined);
      return;
    }
    const descriptors = this.receivesDescriptors
      ? ReceivedDescriptors.among(this.descriptor.binding, receiver.control(0), receiver.controlTruncated(0))
      : undefined;
    if (descriptors === undefined) this.events.lend(receiver.payloads, length);
    else this.events.data(copyOf(receiver.payloads, 0, length), undefined, descriptors);
  }

  #send(data: Uint8Array): number {
    const descriptors = this.controls?.get(data);
    const result = this.#sender.sendOne(data, undefined, descriptors);
    if (result >= 0) return result;
    if (result === EAGAIN) return 0;
    const error = systemError(result, 'write');
    // The kernel checks the descriptors before it takes a byte.
    const refused = descriptors !== undefined && error.code !== 'EPIPE' && error.code !== 'ECONNRESET';
    throw refused ? asRefusal(error) : error;
  }
}
