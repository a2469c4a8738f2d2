import type { SocketAddress } from '../address/index.js';
import { afterPoll, clearTimeout, setTimeout } from '../common/timers.js';
import { asBuffer } from '../engine/bytes.js';
import type { Attachment, ClientEngine, ClientEvents } from '../engine/engine.js';
import { REFUSAL, WATCH_FAILURE } from '../engine/engine.js';
import { knownPeerOf } from '../engine/known-peer.js';
import { closedError, codeOf, failure, toSocketError, withoutStack } from '../engine/socket-error.js';
import { Body, unsupported } from './body.js';
import { ClientHandle } from './client-handle.js';
import type { ClientInput } from './client-input.js';
import type { DatagramInput } from './datagram-input.js';
import type { SocketFacet } from './facet.js';
import { IdleTimer } from './idle.js';
import type { Lease } from './lease.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import { Output } from './output.js';
import type { StreamInput } from './stream-input.js';
import { CONNECTED, DATAGRAM, HAS_PEER, READABLE, STREAM, type Traits } from './traits.js';

/** How long `close()` discards input while it waits for the peer to close. */
const LINGER_MS = 2000;

/** The body of a stream or datagram socket. It passes the engine's events to its input and output queues. */
export abstract class ClientBody<In extends ClientInput = ClientInput>
  extends Body<ClientEngine>
  implements ClientEvents
{
  readonly input: In;
  readonly output: Output;
  idle: IdleTimer | undefined = undefined;
  /** The last error of the idle timeout. */
  timedOut: Error | undefined = undefined;
  /**
   * Told of an idle timeout. It is set by code that waits for this socket outside its queues, such as a
   * relay.
   */
  onTimeout: ((error: Error) => void) | undefined = undefined;
  #onProgress: (() => void) | undefined = undefined;

  constructor(engine: ClientEngine, traits: Traits, limits: Limits, input: In) {
    super(engine, traits, limits);
    this.input = input;
    this.output = new Output(this);
    // Nothing is read until the program asks, because it may pass the descriptor on with the input unread.
    if (engine.resetsOnClose && traits.permits(READABLE)) input.hold();
    engine.start(this);
    if (!traits.permits(READABLE)) input.discard(true);
  }

  abstract get isStream(): boolean;
  abstract dataMany(list: Buffer[], from?: SocketAddress): void;
  abstract target(): Uint8Array | undefined;
  abstract error(cause: unknown): void;
  abstract drop(reason: Error): void;
  /**
   * Throws the error that an earlier datagram caused, such as `ECONNREFUSED`, unless a read has reported it.
   */
  abstract throwFault(): void;
  /** The part of `state()` that depends on the framing. */
  protected abstract framingState(): Partial<SocketState>;

  /** The input, for the members that only streams have. */
  get bytes(): StreamInput {
    throw this.traits.forbidden(STREAM, 'read');
  }

  /** The input, for the members that only datagram sockets have. */
  get datagrams(): DatagramInput {
    throw this.traits.forbidden(DATAGRAM, 'read');
  }

  data(bytes: Uint8Array, from?: SocketAddress, attachment?: Attachment): void {
    if (attachment !== undefined) this.input.attach(attachment, bytes.length);
    this.arrived(bytes.length);
    this.input.push(asBuffer(bytes), from);
  }

  lend(buffer: Uint8Array, length: number, from?: SocketAddress): void {
    this.arrived(length);
    this.input.pushCopy(asBuffer(buffer), length, from);
  }

  protected arrived(bytes: number): void {
    this.input.bytesRead += bytes;
    this.idle?.moved();
  }

  get idleTimeoutMs(): number {
    return this.idle?.timeoutMs ?? 0;
  }

  set idleTimeoutMs(timeoutMs: number) {
    this.idle?.stop();
    this.idle = timeoutMs === 0 ? undefined : new IdleTimer(this, timeoutMs);
    this.input.idle = this.output.idle = this.idle;
  }

  get waitingCalls(): number {
    return this.input.pending + this.output.pending + (this.setup?.pending ?? 0) + (this.onTimeout ? 1 : 0);
  }

  timeOut(timeoutMs: number): void {
    const call = this.setup?.pending ? 'connect' : this.output.pending > 0 ? 'write' : 'read';
    const reason = `no byte has moved for ${timeoutMs} ms`;
    const error = withoutStack(() => failure('ETIMEDOUT', call, { address: this.knownPeer }, reason));
    this.timedOut = error;
    this.setup?.abandonAll(error);
    this.input.rejectAll(() => error);
    this.output.timeOut(error);
    this.onTimeout?.(error);
  }

  override waitClosed(lease: Lease, signal: AbortSignal | undefined): Promise<Error | undefined> {
    if (!this.hasClosedWaits) this.#watchForFailure();
    return super.waitClosed(lease, signal);
  }

  /**
   * Arranges for `waitClosed` to learn of a failure. If the engine cannot watch for one, it has to read
   * ahead.
   */
  #watchForFailure(): void {
    if (this.freed || this.needsConnect) return;
    const notify = (error: Error): void => this.output.fail(error);
    if (!this.engine[WATCH_FAILURE]?.(notify) && !this.closed) this.input.ask();
  }

  protected override noteFullyClosed(): void {
    this.idle?.stop();
    super.noteFullyClosed();
  }

  end(cause?: unknown): void {
    let error = cause === undefined ? undefined : toSocketError(cause, 'read', this.knownPeer);
    // The kernel reports a reset once. If a write got it, the read sees what looks like a clean end.
    if (codeOf(this.output.failure) !== 'EPIPE') error ??= this.output.failure;
    this.input.end(error);
    if (error !== undefined) this.output.fail(error);
    this.progress();
  }

  makeHandle(protocol: SocketFacet): ClientHandle {
    return new ClientHandle(this, protocol);
  }

  drain(): void {
    this.output.drain();
  }

  /** Makes a `close` that is waiting check its condition again. */
  progress(): void {
    this.#onProgress?.();
  }

  get needsConnect(): boolean {
    return this.engine.connected === false && this.traits.permits(CONNECTED);
  }

  connect(lease: Lease, signal: AbortSignal | undefined, input: SocketAddress | string): Promise<void> {
    const { engine } = this;
    const connecting = this.setUp(lease, signal, async (step) => {
      const resolving = this.resolve(input);
      const name = resolving instanceof Promise ? String(input) : undefined;
      const [address, ...fallbacks] = (await resolving) as [SocketAddress, ...SocketAddress[]];
      if (step.abandoned) return;
      if (engine.connect === undefined) throw unsupported('connect');
      if (engine.connected && this.isStream) throw failure('EISCONN', 'connect', { address });
      step.undo = () => (engine.cancelConnect === undefined ? this.terminate() : engine.cancelConnect());
      try {
        await this.output.inTurn(() =>
          step.abandoned ? undefined : engine.connect?.(address, { fallbacks, name }),
        );
      } catch (error) {
        throw toSocketError(error, 'connect', address);
      }
      if (this.hasClosedWaits) this.#watchForFailure();
    });
    this.idle?.waiting();
    return connecting;
  }

  peer(): SocketAddress {
    if (!this.closed && this.needsConnect) throw failure('ENOTCONN', 'getpeername');
    return this.callEngine('getpeername', () => this.engine.peer?.());
  }

  /** The peer's address for an error message. Unlike `peer`, it never throws. */
  get knownPeer(): SocketAddress | undefined {
    return knownPeerOf(this.engine);
  }

  state(): SocketState {
    const { input, output } = this;
    const peer = this.addressText(CONNECTED | HAS_PEER, () => this.peer());
    const connected = this.traits.permits(CONNECTED) && !this.needsConnect;
    return {
      ...this.describe(),
      status: this.closed ? (this.freed ? 'closed' : 'closing') : connected ? 'connected' : 'open',
      ...(peer && { peer }),
      pendingReads: input.pending,
      pendingWrites: output.pending,
      queuedBytes: input.queuedBytes,
      bytesRead: input.bytesRead,
      bytesWritten: output.bytesWritten,
      unsentBytes: output.unsentBytes,
      ...this.framingState(),
    };
  }

  rejectWaiting(lease?: Lease): void {
    this.input.rejectAll(() => closedError('read'), lease);
    this.output.rejectWaits(() => closedError('write'), lease);
  }

  override terminate(): void {
    this.output.rejectAll(() => closedError('write'));
    super.terminate();
    this.progress();
  }

  protected holdInput(): void {
    this.input.hold();
  }

  protected stopInput(): void {
    this.rejectWaiting();
    // Reading continues. Otherwise two peers that both write and then close would wait for each other.
    this.input.discard(!this.freed);
  }

  protected override async flush(): Promise<void> {
    const { output, input, engine } = this;
    const { closeTimeoutMs } = this.limits;
    // Closing with input left in the kernel causes a reset, unless another process has the descriptor too.
    if (input.held && !this.descriptorShared) input.askNow();
    if (output.pending > 0 && !(await this.#until(() => output.pending === 0, closeTimeoutMs))) {
      const error = failure('ETIMEDOUT', 'close', {}, `writes were still pending after ${closeTimeoutMs} ms`);
      output.rejectAll(() => error);
      throw error;
    }
    const refusal = engine[REFUSAL];
    if (refusal !== undefined && !input.failureReported && !output.failureReported) throw refusal;
    // The rest guards what we wrote: if there is unread input, wait for the peer's end instead of resetting.
    if (!engine.resetsOnClose || !output.hasWritten || input.ended || input.held) return;
    // Find out whether the kernel holds input: ask the engine, or else let the event loop poll once.
    if (!input.discarded && !input.catchUp()) await afterPoll();
    if (!input.discarded || input.ended || this.freed) return;
    // It fails if the peer has reset the connection, which also ends the input.
    if (!output.ended) (async () => engine.shutdownWrite?.())().catch(() => {});
    await this.#until(() => input.ended, LINGER_MS);
  }

  /** Waits until `condition` holds or the engine is freed. Returns `false` if the time ran out first. */
  #until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => resolve(false), timeoutMs).unref();
      this.#onProgress = () => {
        if (!this.freed && !condition()) return;
        clearTimeout(timer);
        resolve(true);
      };
      this.#onProgress();
    });
  }
}
