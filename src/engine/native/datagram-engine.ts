import type { INetSocketAddress, SocketAddress } from '../../address/index.js';
import { AF_UNIX, isINet } from '../../address/sockaddr.js';
import { Backoff } from '../backoff.js';
import { check, EAGAIN, errnoName, systemError } from '../binding/binding.js';
import { type ControlMessage, WORD } from '../binding/control.js';
import { type Descriptor, FAULT, FAULTS_ONLY, WRITABLE } from '../binding/descriptor.js';
import { kernelName } from '../binding/sockets.js';
import { asBuffer, copyOf } from '../bytes.js';
import { type ConnectRequest, TRY_WRITE } from '../engine.js';
import { IP_PKTINFO, IP_RECVERR, IP_RECVTOS, IP_RECVTTL } from '../options/ip.js';
import type { SocketOption } from '../options/option.js';
import { SO_BINDTODEVICE, SO_ERROR, SO_TIMESTAMPNS } from '../options/socket.js';
import { PeerDevice } from '../peer-device.js';
import { failure } from '../socket-error.js';
import { type DatagramInfo, decodeInfo, ReceivedDescriptors } from './ancillary.js';
import { CONTROL_BYTES, MAX_MESSAGES } from './batch.js';
import type { Departure } from './departure.js';
import { Departures } from './departures.js';
import { ErrorQueue } from './error-queue.js';
import { NativeClient } from './native-client.js';
import type { NativeSettings } from './native-socket.js';
import { acceptRuns, canSegment, MAX_SEGMENTED_BYTES, SOL_UDP, UDP_GRO } from './offload.js';
import { DEFAULT_MAX_DATAGRAM_BYTES, Receiver } from './receiver.js';
import { Sender } from './sender.js';

/** A timestamp and nothing more, so that no peer's descriptor fits beside it. */
const TIMESTAMP_BYTES = WORD + 8 + 2 * WORD;
/** `ENOBUFS` is a full device queue, or a device that drops everything. Only time tells which. */
const MAX_ENOBUFS_RETRIES = 8;
/** How often a send is tried again that may have failed with the ICMP error of an earlier one. */
const MAX_ERROR_RETRIES = 3;

/** A datagram, seqpacket, raw or packet socket on the binding. It reads only as fast as it is read. */
export class NativeDatagramEngine extends NativeClient {
  protected readonly receiver: Receiver;
  readonly #sender: Sender;
  readonly #backoff = new Backoff();
  /** Whether the kernel has announced room, and no datagram has left since. */
  #announced = false;
  #replying = false;
  #errors: ErrorQueue | undefined = undefined;
  #peerDevice: PeerDevice | undefined = undefined;
  #hasRuns = false;
  #askedForRuns = false;
  #infos: WeakMap<Uint8Array, DatagramInfo> | undefined = undefined;
  /** The kernel reports a reset ahead of the messages that came before it. */
  #reset: Error | undefined = undefined;

  constructor(descriptor: Descriptor, settings: NativeSettings, connected?: boolean) {
    super(descriptor, settings, connected);
    const { codec, maxDatagramBytes = DEFAULT_MAX_DATAGRAM_BYTES } = settings;
    // One message can bring 253 descriptors, so those are not read in batches.
    this.receiver = new Receiver(
      descriptor,
      codec,
      maxDatagramBytes,
      this.receivesDescriptors ? 1 : MAX_MESSAGES,
    );
    this.#sender = new Sender(descriptor, settings);
    if (this.receivesDescriptors) this.receiver.acceptControl(CONTROL_BYTES);
    // An empty message and the end both read as no bytes, but only a message has a timestamp.
    if (this.hasConnection) this.#stamp(true);
  }

  /** For UDP. Runs are received whole only on a socket of our own: another reader would not expect them. */
  useOffload(ownSocket: boolean): this {
    if (canSegment(this.descriptor)) this.#sender.maxSegmentBytes = MAX_SEGMENTED_BYTES;
    if (ownSocket) acceptRuns(this.descriptor, true);
    this.#askedForRuns = ownSocket;
    this.receiver.acceptControl(CONTROL_BYTES);
    this.#hasRuns = true;
    return this;
  }

  /** Whoever is given the descriptor would take a run for one long datagram, so runs end here. */
  override get fd(): number {
    if (this.#askedForRuns && !this.descriptor.closed) acceptRuns(this.descriptor, false);
    this.#askedForRuns = false;
    return super.fd;
  }

  get receiveInfo(): boolean {
    return this.#infos !== undefined;
  }

  set receiveInfo(on: boolean) {
    const { domain } = this.settings.kind;
    // On a Unix socket the timestamp stays, to fill the room that a peer's descriptors would take.
    this.#stamp(on || this.hasConnection || domain === AF_UNIX);
    if (isINet(domain)) {
      this.setOption(IP_PKTINFO, on || this.#replying);
      this.setOption(IP_RECVTTL, on);
      this.setOption(IP_RECVTOS, on);
      this.receiver.acceptControl(CONTROL_BYTES);
    }
    this.#infos = on ? (this.#infos ?? new WeakMap()) : undefined;
  }

  infoOf(data: Uint8Array): DatagramInfo | undefined {
    return this.#infos?.get(data);
  }

  get isINet(): boolean {
    return isINet(this.settings.kind.domain);
  }

  /** From now on, what is written to a `from` leaves from the address that its datagram came to. */
  replyFromDestination(): void {
    this.setOption(IP_PKTINFO, true);
    this.receiver.acceptControl(CONTROL_BYTES);
    this.#replying = true;
  }

  /** A view of `data` that leaves as `departure` says when it is written. */
  withDeparture(data: Uint8Array, departure: Departure): Buffer {
    return this.#departures.mark(data, departure);
  }

  /** The ICMP errors, while they are asked for. */
  get errors(): ErrorQueue | undefined {
    return this.#errors;
  }

  receiveErrors(on: boolean): void {
    this.setOption(IP_RECVERR, on);
    // Errors are fetched even while datagrams are not.
    this.descriptor.watch(FAULTS_ONLY, on);
    if (on) this.#errors ??= new ErrorQueue(this.descriptor, this.settings.codec);
    else if (this.#errors !== undefined) this.getOption(SO_ERROR);
    if (!on) this.#dropErrors();
  }

  override onReady(ready: number): void {
    if (ready & FAULT) this.#errors?.collect();
    super.onReady(ready);
  }

  override setOption<Value>(option: SocketOption<Value>, value: Value): void {
    super.setOption(option, value);
    this.#peerDevice?.noteOption(option);
  }

  override bindNow(address: SocketAddress): void {
    super.bindNow(address);
    this.#sender.forgetTarget();
  }

  /** Connecting again would keep the source address of the old route, so the socket lets go of it first. */
  override async connect(address: SocketAddress, request?: ConnectRequest): Promise<void> {
    const { domain, type } = this.settings.kind;
    this.#sender.forgetTarget();
    // A raw socket stays as it is: once disconnected, it would never receive again.
    if (type !== 'datagram' || !isINet(domain)) return super.connect(address, request);
    this.#peerDevice ??= new PeerDevice(() => this.getOption(SO_BINDTODEVICE));
    if (this.connected) this.#disconnectKeepingPort(this.#peerDevice.chosen);
    this.#peerDevice.noteConnect(address as INetSocketAddress);
    return super.connect(address, request);
  }

  write(data: Uint8Array, to?: SocketAddress): boolean {
    let result = this.#sender.sendOne(data, to, this.controls?.get(data));
    for (let retries = 0; result < 0 && this.#mayRetry(result, retries); retries++)
      result = this.#sender.sendOne(data, to, undefined);
    return this.#taken(result < 0 ? result : 1, to) > 0;
  }

  [TRY_WRITE](data: Uint8Array, to?: SocketAddress): boolean {
    return this.write(data, to);
  }

  writeMany(list: readonly Uint8Array[], start: number, to?: readonly SocketAddress[]): number {
    let result = this.#sender.sendMany(list, start, to);
    for (let retries = 0; result < 0 && this.#mayRetry(result, retries); retries++)
      result = this.#sender.sendMany(list, start, to);
    return this.#taken(result, to?.[start]);
  }

  shutdownWrite(): void {
    this.descriptor.binding.shutdown(this.descriptor.fd);
  }

  protected writable(): void {
    this.#announced = true;
    this.events.drain();
  }

  /** Whether the kernel had any messages. */
  protected override receive(): boolean {
    const count = this.receiver.receive();
    if (count < 0 && count !== EAGAIN) this.receiveFailed(systemError(count, 'read', this.knownPeer));
    else if (count === EAGAIN && this.#reset !== undefined) this.end(this.#reset);
    const { receiver, events } = this;
    const plain = this.#infos === undefined && !this.receivesDescriptors;
    for (let index = 0; index < count && !this.ended; index++) {
      const from = this.#senderOf(index);
      if (from === null) continue;
      const length = receiver.length(index);
      const size = (this.#hasRuns && receiver.controlInt(index, SOL_UDP, UDP_GRO)) || length;
      if (plain && length > 0 && !receiver.truncated(index) && this.isWhole(index)) {
        receiver.gatherer.add(events, receiver.offset(index), length, size, from);
        continue;
      }
      receiver.gatherer.deliver(events);
      for (let at = 0; at === 0 || at < length; at += size || 1)
        this.#deliver(index, at, Math.min(size, length - at), from);
    }
    receiver.gatherer.deliver(events);
    return count > 0;
  }

  protected receiveFailed(error: Error & { code: string }): void {
    if (this.#errors !== undefined) this.#errors.collect();
    else if (!this.hasConnection) this.events.error(error);
    else if (this.#reset === undefined) this.#reset = error;
    else this.end(this.#reset);
  }

  /** Whether `complete` would leave this message of the batch as it is. */
  protected isWhole(_index: number): boolean {
    return true;
  }

  /** A datagram's bytes, once its control messages are known. */
  protected complete(data: Buffer, _control: readonly ControlMessage[]): Buffer {
    return data;
  }

  protected override afterFault(): void {
    if (this.#errors === undefined) super.afterFault();
  }

  protected override free(): void {
    this.#backoff.reset();
    super.free();
    this.#dropErrors();
  }

  get #departures(): Departures {
    this.#sender.departures ??= new Departures(this);
    return this.#sender.departures;
  }

  #dropErrors(): void {
    this.#errors?.wake();
    this.#errors = undefined;
  }

  /** Linux also gives an ICMP error to the next send, whoever that is for. A send's own failure comes again. */
  #mayRetry(result: number, retries: number): boolean {
    if (this.#errors === undefined || retries === MAX_ERROR_RETRIES) return false;
    if (result === EAGAIN || errnoName(result) === 'ENOBUFS') return false;
    this.#errors.collect();
    return true;
  }

  /** `null` if the protocol's address class refuses the sender, and so the message has been dropped. */
  #senderOf(index: number): SocketAddress | undefined | null {
    if (this.hasConnection) return undefined;
    const { receiver, events } = this;
    try {
      const sender = receiver.sender(index);
      return this.#replying
        ? this.#departures.replyAddress(receiver, index, sender as INetSocketAddress)
        : sender;
    } catch (cause) {
      ReceivedDescriptors.among(this.descriptor.binding, receiver.control(index), false)?.discard();
      receiver.gatherer.deliver(events);
      events.drop(
        failure('EPROTO', 'read', { cause }, "a datagram was dropped: its sender's address is invalid"),
      );
      return null;
    }
  }

  /** One datagram that needs more than copying. It starts `at` bytes into its message. */
  #deliver(index: number, at: number, length: number, from: SocketAddress | undefined): void {
    const { receiver, events } = this;
    const offset = receiver.offset(index) + at;
    const hasControl = receiver.hasControl(index);
    if (length === 0 && this.hasConnection && !hasControl) {
      this.end(this.#reset);
      return;
    }
    let data = copyOf(receiver.payloads, offset, offset + Math.min(length, receiver.slotBytes));
    let descriptors: ReceivedDescriptors | undefined;
    if (this.receivesDescriptors || (hasControl && (this.#infos !== undefined || !this.hasConnection))) {
      const control = receiver.control(index);
      const incomplete = this.receivesDescriptors && receiver.controlTruncated(index);
      descriptors = ReceivedDescriptors.among(this.descriptor.binding, control, incomplete);
      data = this.complete(data, control);
      const info = this.#infos && decodeInfo(control);
      if (info !== undefined) this.#infos?.set(data, info);
    }
    if (!receiver.truncated(index)) {
      events.data(data, from, descriptors);
      return;
    }
    descriptors?.discard();
    const reason = `a datagram was dropped, being larger than maxDatagramBytes (${receiver.slotBytes})`;
    events.drop(failure('EMSGSIZE', 'read', {}, reason));
  }

  /** How many datagrams a send took. 0 means that `drain` will follow. */
  #taken(result: number, to: SocketAddress | undefined): number {
    const announced = this.#announced;
    this.#announced = false;
    const congested =
      result < 0 && errnoName(result) === 'ENOBUFS' && this.#backoff.rounds < MAX_ENOBUFS_RETRIES;
    if (result !== EAGAIN && !congested) {
      this.#backoff.reset();
      if (result >= 0) return result;
      const error = systemError(result, 'write', to ?? this.knownPeer);
      // The kernel reports a reset once, so the reads would see a clean end.
      if (this.hasConnection && error.code === 'ECONNRESET') this.#reset ??= error;
      throw error;
    }
    // Readiness speaks for our own buffer, not for a device's queue or an unconnected Unix reader's.
    if (congested || announced) this.#backoff.wait(() => this.writable());
    else this.descriptor.watch(WRITABLE, true);
    return 0;
  }

  /** Linux takes the device away at a disconnect, and the port too if it was the one to choose it. */
  #disconnectKeepingPort(device: string): void {
    const { port } = this.local() as INetSocketAddress;
    this.disconnect();
    // An error that the old peer brought back would fail the first write to the new one.
    this.getOption(SO_ERROR);
    this.#sender.forgetFailure();
    if (device !== '') this.setOption(SO_BINDTODEVICE, device);
    const name = kernelName(this.descriptor.fd, 'getsockname');
    const view = asBuffer(name);
    // The port lies at the same place in an IPv4 and an IPv6 `sockaddr`.
    if (view.readUInt16BE(2) !== 0) return;
    view.writeUInt16BE(port, 2);
    check(this.descriptor.binding.bind(this.descriptor.fd, name), 'connect');
  }

  #stamp(on: boolean): void {
    this.setOption(SO_TIMESTAMPNS, on);
    this.receiver.acceptControl(TIMESTAMP_BYTES);
  }
}
