import type { LookupFunction } from 'node:net';
import type { SocketAddress } from '../address/index.js';
import type { Engine } from '../engine/engine.js';
import { BACKEND } from '../engine/engine.js';
import type { SocketOption } from '../engine/options/option.js';
import { closedError, codeOf, failure, SocketError, toSocketError } from '../engine/socket-error.js';
import { ClosedWaits } from './closed-waits.js';
import { publish } from './diagnostics.js';
import type { SocketFacet } from './facet.js';
import { withStackRendered } from './forgotten.js';
import type { Handle } from './handle.js';
import type { Lease } from './lease.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import { SetupQueue, SetupStep } from './setup-queue.js';
import { HAS_LOCAL, type Traits } from './traits.js';

const ignore = (): void => {};

/** Frees an engine at once. Errors are ignored, because nobody waits for the result or could act on it. */
export function terminateEngine(engine: Engine): void {
  try {
    if (engine.terminate !== undefined) engine.terminate();
    else engine.close(0)?.catch(ignore);
  } catch {}
}

export function unsupported(call: string): Error {
  return failure('ENOTSUP', call, {}, 'the engine of this socket does not have it');
}

/**
 * The socket behind one or more handles. It owns the engine, and takes the socket from open to closed.
 * `ClientBody` and `ServerBody` add the queues.
 */
export abstract class Body<E extends Engine = Engine> {
  readonly engine: E;
  readonly traits: Traits;
  readonly limits: Limits;
  /** Set by the first `close` or `terminate`, even though closing may take longer. */
  closed = false;
  handles = 1;
  /**
   * Whether the calls of facets keep the process alive. It follows the last `ref` or `unref` on any handle.
   */
  referenced = true;
  /** Whether the program has been given the descriptor, and so may have passed it on. */
  protected descriptorShared = false;
  /** Why the socket has failed for good, if it has. */
  failure: Error | undefined = undefined;
  /** The `lookup` option of `open`. */
  lookup: LookupFunction | undefined = undefined;
  /** This socket's index among those that `forgotten.ts` has yet to register, or -1. */
  unregisteredIndex = -1;
  /** Whether the engine has been told to close or terminate. */
  protected freed = false;
  #closing: Promise<void> | undefined = undefined;
  /** Whether the engine's own `close` is waiting, as for a linger time. */
  #engineWaits = false;
  /** Whether closing is over. */
  #fullyClosed = false;
  #closedWaits: ClosedWaits | undefined = undefined;
  protected setup: SetupQueue | undefined = undefined;

  constructor(engine: E, traits: Traits, limits: Limits) {
    this.engine = engine;
    this.traits = traits;
    this.limits = limits;
  }

  /** 0 means that there is no timeout. */
  abstract idleTimeoutMs: number;
  abstract makeHandle(protocol: SocketFacet): Handle;
  /** Rejects the calls that wait for the peer: all of them, or those of the handle that has `lease`. */
  abstract rejectWaiting(lease?: Lease): void;
  /** Leaves input in the kernel, unless the program has asked for some. */
  protected abstract holdInput(): void;
  /** Drops all input and rejects what waits for it. */
  protected abstract stopInput(): void;
  /** What has to happen between `close()` and freeing the engine. */
  protected async flush(): Promise<void> {}

  close(lease: Lease): Promise<void> {
    // Only the first caller hears of a failure, so that `await using` does not throw it again.
    if (this.closed) return this.#closing?.catch(ignore) ?? Promise.resolve();
    this.#markClosed();
    this.#closing = this.#finishClosing(lease);
    return this.#closing;
  }

  terminate(): void {
    if (this.freed && !this.#engineWaits) return;
    this.freed = true;
    this.#engineWaits = false;
    if (!this.closed) this.#markClosed();
    terminateEngine(this.engine);
    this.noteFullyClosed();
  }

  waitClosed(lease: Lease, signal: AbortSignal | undefined): Promise<Error | undefined> {
    this.#closedWaits ??= new ClosedWaits();
    if (this.#fullyClosed || this.failure !== undefined) this.#closedWaits.finish(this.failure);
    return this.#closedWaits.wait(lease, signal);
  }

  /** Rejects all that a handle waits for, since it has been released. */
  dismiss(lease: Lease): void {
    this.rejectWaiting(lease);
    this.#closedWaits?.rejectAll(() => closedError('waitClosed'), lease);
  }

  /** Records that the socket has failed for good, and tells those who wait in `waitClosed`. */
  noteFailure(error: Error): void {
    if (this.failure !== undefined || this.#fullyClosed) return;
    // A program's own engine can fail with an `AddressError`, but `waitClosed` promises a `SocketError`.
    this.failure = withStackRendered(
      error instanceof SocketError ? error : failure(codeOf(error) ?? 'EIO', 'socket', { cause: error }),
    );
    publish('error', this, this.failure);
    this.#closedWaits?.finish(this.failure);
  }

  /** Whether `waitClosed` has ever been called. */
  get hasClosedWaits(): boolean {
    return this.#closedWaits !== undefined;
  }

  protected noteFullyClosed(): void {
    if (this.#fullyClosed) return;
    this.#fullyClosed = true;
    publish('close', this, this.failure);
    this.#closedWaits?.finish(this.failure);
  }

  /** Closes the handles and leaves the engine alone, for a socket that has gone to another owner. */
  disown(): void {
    this.freed = true;
    this.#markClosed();
    this.noteFullyClosed();
  }

  bind(lease: Lease, signal: AbortSignal | undefined, input: SocketAddress | string): Promise<void> {
    return this.setUp(lease, signal, async (step) => {
      const address = (await this.resolve(input))[0] as SocketAddress;
      if (step.abandoned) return;
      if (this.engine.bind === undefined) throw unsupported('bind');
      try {
        await this.engine.bind(address);
      } catch (error) {
        throw toSocketError(error, 'bind', address);
      }
    });
  }

  /**
   * Gives the descriptor to the program. Input stays in the kernel from here on, because the program may pass
   * the descriptor to another reader.
   */
  shareDescriptor(): number | undefined {
    const { fd } = this.engine;
    if (fd === undefined) return undefined;
    this.descriptorShared = true;
    this.holdInput();
    return fd;
  }

  local(): SocketAddress {
    return this.callEngine('getsockname', () => this.engine.local?.());
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    const call = `get ${option.name}`;
    const { getOption } = this.engine;
    return this.callEngine(call, () => getOption && { value: getOption.call(this.engine, option) as Value })
      .value;
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    const { setOption } = this.engine;
    this.callEngine(`set ${option.name}`, () => setOption && [setOption.call(this.engine, option, value)]);
  }

  protected describe(): Pick<SocketState, 'protocol' | 'engine' | 'handles' | 'local'> {
    const local = this.addressText(HAS_LOCAL, () => this.local());
    const engine = this.engine[BACKEND];
    return {
      protocol: this.traits.name,
      ...(engine && { engine }),
      handles: this.handles,
      ...(local && { local }),
    };
  }

  abstract state(): SocketState;

  /** An address as text for `state()`, which must not throw, or `undefined` if there is none. */
  protected addressText(needs: number, get: () => SocketAddress): string | undefined {
    try {
      return this.traits.permits(needs) ? get().toString() : undefined;
    } catch {
      return undefined;
    }
  }

  /**
   * Runs a synchronous engine call and wraps its errors. `run` returns `undefined` if the engine lacks the
   * method, so callers box any result that could itself be `undefined`.
   */
  protected callEngine<Result>(call: string, run: () => Result | undefined): Result {
    if (this.closed) throw closedError(call);
    try {
      const result = run();
      if (result === undefined) throw unsupported(call);
      return result;
    } catch (error) {
      throw toSocketError(error, call);
    }
  }

  /** Queues a `bind`, `connect` or `listen` behind the earlier ones. */
  protected setUp(
    lease: Lease,
    signal: AbortSignal | undefined,
    run: (step: SetupStep) => Promise<void>,
  ): Promise<void> {
    this.setup ??= new SetupQueue();
    return this.setup.submit(new SetupStep(lease, signal, run));
  }

  /** Turns an address, its text or a host name into a list of at least one address. */
  protected resolve(
    input: SocketAddress | string,
  ): readonly SocketAddress[] | Promise<readonly SocketAddress[]> {
    const lookup = typeof input === 'string' ? this.engine.resolve?.(input, this.lookup) : undefined;
    return lookup ?? [this.traits.toAddress(input)];
  }

  #markClosed(): void {
    this.closed = true;
    this.setup?.rejectAll(() => closedError('open'));
    this.stopInput();
  }

  async #finishClosing(lease: Lease): Promise<void> {
    lease.beginOperation();
    try {
      await this.flush();
      if (this.freed) return;
      this.freed = true;
      const closing = this.engine.close(this.limits.closeTimeoutMs);
      // Without a `terminate` of its own, an engine would be closed twice.
      this.#engineWaits = closing !== undefined && this.engine.terminate !== undefined;
      try {
        await closing;
      } finally {
        this.#engineWaits = false;
      }
    } catch (cause) {
      const error = toSocketError(cause, 'close');
      this.noteFailure(error);
      this.terminate();
      throw error;
    } finally {
      this.noteFullyClosed();
      lease.endOperation();
    }
  }
}
