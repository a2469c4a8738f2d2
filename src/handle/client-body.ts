import { clearTimeout, setImmediate, setTimeout } from 'node:timers';
import type { SocketAddress } from '../address/index.js';
import { asBuffer } from '../engine/bytes.js';
import type { Attachment, ClientEngine, ClientEvents } from '../engine/engine.js';
import { closedError, codeOf, failure, toSocketError } from '../engine/socket-error.js';
import { Body, unsupported } from './body.js';
import { ClientHandle } from './client-handle.js';
import type { ClientInput } from './client-input.js';
import { DatagramInput } from './datagram-input.js';
import type { SocketFacet } from './facet.js';
import type { Lease } from './lease.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import { Output } from './output.js';
import { StreamInput } from './stream-input.js';
import { CONNECTED, HAS_PEER, READABLE, STREAM, type Traits } from './traits.js';

/** How long `close()` discards input while it waits for the peer to close. */
const LINGER_MS = 2000;

/** A stream or datagram socket: joins an engine to an input and an output. */
export class ClientBody extends Body<ClientEngine> implements ClientEvents {
  readonly input: ClientInput;
  readonly output: Output;
  readonly isStream: boolean;
  #onProgress: (() => void) | undefined = undefined;

  constructor(engine: ClientEngine, traits: Traits, limits: Limits) {
    super(engine, traits, limits);
    this.isStream = traits.permits(STREAM);
    this.input = this.isStream ? new StreamInput(engine) : new DatagramInput(engine, limits);
    this.output = new Output(this);
    engine.start(this);
    if (!traits.permits(READABLE)) this.input.discard(true);
  }

  data(bytes: Uint8Array, from?: SocketAddress, attachment?: Attachment): void {
    if (attachment !== undefined) this.input.attach(attachment, bytes.length);
    this.input.push(asBuffer(bytes), from);
  }

  dataMany(list: Buffer[], from?: SocketAddress): void {
    if (this.input instanceof DatagramInput) this.input.pushMany(list, from);
    else for (const chunk of list) this.input.push(chunk, from);
  }

  target(): Uint8Array | undefined {
    return this.isStream ? (this.input as StreamInput).target : undefined;
  }

  lend(buffer: Uint8Array, length: number, from?: SocketAddress): void {
    this.input.pushCopy(asBuffer(buffer), length, from);
  }

  end(cause?: unknown): void {
    let error = cause === undefined ? undefined : toSocketError(cause, 'read', this.knownPeer);
    // The kernel reports a reset once. If a write got it, the read sees what looks like a clean end.
    if (codeOf(this.output.failure) !== 'EPIPE') error ??= this.output.failure;
    this.input.end(error);
    if (error !== undefined) this.output.fail(error);
    this.progress();
  }

  error(cause: unknown): void {
    if (!(this.input instanceof DatagramInput)) this.end(cause);
    else this.input.pushFault(toSocketError(cause, 'read', this.knownPeer), true);
  }

  drop(reason: Error): void {
    if (!(this.input instanceof DatagramInput)) return;
    this.input.dropped++;
    this.input.pushFault(reason, false);
  }

  makeHandle(protocol: SocketFacet): ClientHandle {
    return new ClientHandle(this, protocol);
  }

  drain(): void {
    this.output.drain();
  }

  progress(): void {
    this.#onProgress?.();
  }

  /** Throws what an earlier datagram has brought back, if no read has reported it. */
  throwFault(): void {
    const fault = this.isStream ? undefined : (this.input as DatagramInput).takeWriteFault();
    if (fault !== undefined) throw fault;
  }

  get needsConnect(): boolean {
    return this.engine.connected === false && this.traits.permits(CONNECTED);
  }

  connect(lease: Lease, signal: AbortSignal | undefined, input: SocketAddress | string): Promise<void> {
    const { engine } = this;
    return this.setUp(lease, signal, async (step) => {
      const resolving = this.resolve(input);
      const name = resolving instanceof Promise ? String(input) : undefined;
      const [address, ...fallbacks] = (await resolving) as [SocketAddress, ...SocketAddress[]];
      if (step.abandoned) return;
      if (engine.connect === undefined) throw unsupported('connect');
      if (engine.connected && this.isStream) throw failure('EISCONN', 'connect', { address });
      step.undo = () => (engine.cancelConnect === undefined ? this.terminate() : engine.cancelConnect());
      try {
        await engine.connect(address, { fallbacks, name });
      } catch (error) {
        throw toSocketError(error, 'connect', address);
      }
    });
  }

  peer(): SocketAddress {
    if (!this.closed && this.needsConnect) throw failure('ENOTCONN', 'getpeername');
    return this.callEngine('getpeername', () => this.engine.peer?.());
  }

  /** For errors, which must not fail themselves. */
  get knownPeer(): SocketAddress | undefined {
    try {
      return this.engine.connected ? this.engine.peer?.() : undefined;
    } catch {
      return undefined;
    }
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
      ...(input instanceof DatagramInput
        ? {
            queuedDatagrams: input.queuedDatagrams,
            dropped: input.dropped,
            ...(input.endedCleanly && { readEnded: true }),
          }
        : { readEnded: input.ended, writeEnded: output.ended }),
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

  protected stopInput(): void {
    this.rejectWaiting();
    // Going on reading keeps two peers that both write, then close, from waiting for each other.
    this.input.discard(!this.freed);
  }

  protected override async flush(): Promise<void> {
    const { output, input, engine } = this;
    const { closeTimeoutMs } = this.limits;
    if (output.pending > 0 && !(await this.#until(() => output.pending === 0, closeTimeoutMs))) {
      const error = failure('ETIMEDOUT', 'close', {}, `writes were still pending after ${closeTimeoutMs} ms`);
      output.rejectAll(() => error);
      throw error;
    }
    if (!engine.resetsOnClose || !output.hasWritten || input.ended) return;
    // Between two immediates lies a poll, which brings in whatever the kernel still holds.
    if (!input.discarded) await new Promise((resolve) => setImmediate(setImmediate, resolve));
    if (!input.discarded || input.ended || this.freed) return;
    // It fails if the peer has reset the connection, which also ends the input.
    if (!output.ended) (async () => engine.shutdownWrite?.())().catch(() => {});
    await this.#until(() => input.ended, LINGER_MS);
  }

  /** Gives `false` if the time ran out first. */
  #until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs, false).unref();
      this.#onProgress = () => {
        if (!this.freed && !condition()) return;
        clearTimeout(timer);
        resolve(true);
      };
      this.#onProgress();
    });
  }
}
