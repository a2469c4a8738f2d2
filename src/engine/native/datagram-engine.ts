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

/** Room for a timestamp and nothing more, so that the kernel discards any descriptors that a peer sends. */
const TIMESTAMP_BYTES = WORD + 8 + 2 * WORD;
/**
 * `ENOBUFS` can mean a full device queue, which clears, or a device that drops everything, which does not.
 */
const MAX_ENOBUFS_RETRIES = 8;
/** How often a send is retried if its error may be the ICMP error of an earlier datagram. */
const MAX_ERROR_RETRIES = 3;

/**
 * A datagram, seqpacket, raw or packet socket on the binding. It can pause, which leaves input in the kernel.
 */
export class NativeDatagramEngine extends NativeClient {
  protected readonly receiver: Receiver;
  readonly #sender: Sender;
  readonly #backoff = new Backoff();
  /** Whether the socket has just been reported as writable, and no send has been tried since. */
  #announced = false;
  #replying = false;
  #errors: ErrorQueue | undefined = undefined;
  #peerDevice: PeerDevice | undefined = undefined;
  /** Whether a received message can be a run of several datagrams: see `offload.ts`. */
  #hasRuns = false;
  #askedForRuns = false;
  #infos: WeakMap<Uint8Array, DatagramInfo> | undefined = undefined;
  /** A reset, kept until the queued messages have been read. The kernel reports it ahead of them. */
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
    if (this.hasConnection) this.#setTimestamps(true);
  }

  /**
   * Turns on UDP segmentation offload. Receiving runs is turned on only if nobody else has the socket,
   * because another reader would not expect them.
   */
  useOffload(ownSocket: boolean): this {
    if (canSegment(this.descriptor)) this.#sender.maxSegmentBytes = MAX_SEGMENTED_BYTES;
    if (ownSocket) acceptRuns(this.descriptor, true);
    this.#askedForRuns = ownSocket;
    this.receiver.acceptControl(CONTROL_BYTES);
    this.#hasRuns = true;
    return this;
  }

  /**
   * Also turns off receiving runs, because whoever gets the descriptor would take one for a long datagram.
   */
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
    // A Unix socket keeps its timestamps. They fill the control buffer, leaving no room for unwanted
    // descriptors.
    this.#setTimestamps(on || this.hasConnection || domain === AF_UNIX);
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

  /** Makes replies to a datagram's `from` leave from the local address that the datagram was sent to. */
  replyFromDestination(): void {
    this.setOption(IP_PKTINFO, true);
    this.receiver.acceptControl(CONTROL_BYTES);
    this.#replying = true;
  }

  /** A view of `data` that is sent with the settings in `departure` when it is written. */
  withDeparture(data: Uint8Array, departure: Departure): Buffer {
    return this.#departures.mark(data, departure);
  }

  /** The queue of ICMP errors, while `receiveErrors` is on. */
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

  /** Disconnects first, because the kernel would otherwise keep the source address of the old route. */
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

  /** Receives one batch and reports it. Returns whether the kernel had any messages. */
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

  /** Whether this message of the batch can skip `complete`, and so take the fast path. */
  protected isWhole(_index: number): boolean {
    return true;
  }

  /** Lets a subclass amend a datagram from its control messages, as `PacketEngine` does for VLAN tags. */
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

  /**
   * Whether to repeat a failed send. With `IP_RECVERR`, Linux also fails the next send with an ICMP error,
   * whatever its destination. If the error was this send's own, the retry fails with it again.
   */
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

  /**
   * The slow path, for a datagram that is empty or truncated, or whose control messages matter. It starts
   * `at` bytes into message `index`.
   */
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

  /**
   * Turns a send's result into the number of datagrams taken, or throws. 0 means that `drain` will follow.
   */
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
    // epoll knows only our own send buffer, not a device's queue or that of an unconnected Unix receiver. If
    // the socket was writable and the send still failed, retry on a timer.
    if (congested || announced) this.#backoff.wait(() => this.writable());
    else this.descriptor.watch(WRITABLE, true);
    return 0;
  }

  /**
   * Disconnects, and then restores what Linux clears: the bound device, and the port if the kernel chose it.
   */
  #disconnectKeepingPort(device: string): void {
    const { port } = this.local() as INetSocketAddress;
    this.disconnect();
    // Clear any error that the old peer caused, which would fail the first write to the new one.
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

  #setTimestamps(on: boolean): void {
    this.setOption(SO_TIMESTAMPNS, on);
    this.receiver.acceptControl(TIMESTAMP_BYTES);
  }
}
