import { AddressError, type SocketAddress } from '../address/index.js';
import {
  checkInteger,
  checkOptions,
  MAX_INT32,
  refuseUnknownOptions,
  wrongType,
} from '../common/arguments.js';
import { lazily } from '../common/builtins.js';
import { otherCopyHint } from '../common/copies.js';
import { abortable, checkWaitOptions } from '../common/signal.js';
import type { ClientEngine, Engine, ServerEngine } from '../engine/engine.js';
import { SocketError, toSocketError } from '../engine/socket-error.js';
import { type Body, terminateEngine } from '../handle/body.js';
import { signalOf } from '../handle/cancellation.js';
import type { ClientHandle } from '../handle/client-handle.js';
import { DatagramBody } from '../handle/datagram-body.js';
import { publish } from '../handle/diagnostics.js';
import { attach } from '../handle/facet.js';
import { afterYield, mustYield, STREAM_WRITE_COST, spend } from '../handle/fairness.js';
import { closeWhenForgotten } from '../handle/forgotten.js';
import type { HostAndPort } from '../handle/given-address.js';
import { Handle } from '../handle/handle.js';
import { Lease } from '../handle/lease.js';
import { type Limits, makeLimits } from '../handle/limits.js';
import { ServerBody } from '../handle/server-body.js';
import type { ServerHandle } from '../handle/server-handle.js';
import { StreamBody } from '../handle/stream-body.js';
import { DATAGRAM, STREAM, Traits, WRITABLE } from '../handle/traits.js';
import { PolicyError } from '../policy/index.js';
import { AXES, Policy, UNSPECIFIED } from '../policy/socket-policy.js';
import { ConcreteSocketProtocol } from './concrete-socket-protocol.js';
import { separateLaterOptions } from './later-options.js';

export type ProtocolClass = new () => ConcreteSocketProtocol;

interface AnyOptions extends Partial<Limits> {
  readonly signal?: AbortSignal;
  readonly bind?: SocketAddress | string | HostAndPort;
  readonly connect?: SocketAddress | string | HostAndPort;
  readonly idleTimeoutMs?: unknown;
  readonly backlog?: number;
}

/** Makes the sockets of one protocol class. */
export class SocketFactory {
  readonly #Protocol: ProtocolClass;
  /** Made at the first use, since most programs open few of the protocols that they import. */
  readonly #traits: () => Traits;

  constructor(Protocol: ProtocolClass, creator: 'createClient' | 'createServer') {
    if (!(Protocol?.prototype instanceof ConcreteSocketProtocol)) {
      throw wrongType('Protocol', 'a class that extends ConcreteSocketProtocol', Protocol);
    }
    const sample = new Protocol();
    const { policy } = sample;
    if (sample[creator] === undefined) throw new TypeError(`${Protocol.name} has no ${creator}()`);
    if (!(policy instanceof Policy))
      throw new PolicyError(`${Protocol.name} has no policy from makeSocketPolicy()${otherCopyHint(policy)}`);
    const open = AXES.filter((axis) => policy[axis] === UNSPECIFIED[axis]);
    if (open.length > 0)
      throw new PolicyError(`The policy of ${Protocol.name} leaves ${open.join(', ')} unspecified`);
    this.#Protocol = Protocol;
    this.#traits = lazily(() => new Traits(Protocol.name, policy));
  }

  /** Whether `value` is a handle of this protocol in this role, for `instanceof`. */
  isInstance(value: unknown, role: Handle['role']): boolean {
    return value instanceof Handle && value.role === role && Handle.isOf(value, this.#Protocol);
  }

  async openClient(options: AnyOptions = {}): Promise<ClientHandle> {
    checkWaitOptions(options);
    const {
      signal: given,
      bind,
      connect,
      closeTimeoutMs,
      maxQueuedDatagrams,
      maxQueuedBytes,
      ...rest
    } = options;
    const { own, settle } = separateLaterOptions(rest);
    const signal = signalOf({ signal: given });
    if (!this.#traits().permits(DATAGRAM)) refuseUnknownOptions({ maxQueuedDatagrams, maxQueuedBytes });
    const limits = makeLimits({ closeTimeoutMs, maxQueuedDatagrams, maxQueuedBytes });
    const protocol = new this.#Protocol();
    const engine = await create(signal, () => protocol.createClient?.(own as never, signal) as ClientEngine);
    if (engine?.write === undefined && this.#traits().permits(WRITABLE)) {
      terminateEngine(engine);
      throw new PolicyError(
        `The engine of ${this.#Protocol.name} has no write(), but the write axis is WritablePolicy`,
      );
    }
    const handle = this.#client(protocol, engine, limits);
    return await finishOpening(handle, signal, settle, async () => {
      if (bind !== undefined) await handle.bind(bind, { signal });
      if (connect !== undefined) await handle.connect(connect, { signal });
    });
  }

  /** Implements `fromEngine`. */
  clientFromEngine(engine: ClientEngine, options: Partial<Limits> = {}): ClientHandle {
    if (typeof engine?.start !== 'function') throw wrongType('engine', 'a ClientEngine', engine);
    checkOptions(options);
    const { closeTimeoutMs, maxQueuedDatagrams, maxQueuedBytes, ...rest } = options;
    refuseUnknownOptions(rest);
    const handle = this.#client(
      new this.#Protocol(),
      engine,
      makeLimits({ closeTimeoutMs, maxQueuedDatagrams, maxQueuedBytes }),
    );
    publish('open', Handle.bodyOf(handle));
    return handle;
  }

  async openServer(options: AnyOptions = {}): Promise<ServerHandle> {
    checkWaitOptions(options);
    const { signal: given, bind, backlog, closeTimeoutMs, maxQueuedClients, ...rest } = options;
    const { own, settle } = separateLaterOptions(rest);
    const signal = signalOf({ signal: given });
    const limits = makeLimits({ closeTimeoutMs, maxQueuedClients });
    if (backlog !== undefined) checkInteger('backlog', backlog, 1, MAX_INT32);
    const protocol = new this.#Protocol();
    const engine = await create(signal, () => protocol.createServer?.(own as never, signal) as ServerEngine);
    const body = new ServerBody(engine, this.#traits(), limits, this.#clientWrapper(limits));
    const handle = body.makeHandle(attachProtocol(protocol, body));
    return await finishOpening(handle, signal, settle, async () => {
      if (bind === undefined) return;
      await handle.bind(bind, { signal });
      await handle.listen(backlog, { signal });
    });
  }

  // Returns the function that wraps each accepted engine in a handle. A closure inside `openServer` would
  // capture the server's protocol object, and a forgotten server could then never be garbage-collected.
  #clientWrapper(limits: Limits): (engine: ClientEngine, listener: ServerBody) => ClientHandle {
    return (engine, listener) => {
      const handle = this.#client(new this.#Protocol(), engine, limits);
      const body = Handle.bodyOf(handle);
      if (listener.idleTimeoutMs > 0) body.idleTimeoutMs = listener.idleTimeoutMs;
      publish('accept', body, undefined, listener);
      return handle;
    };
  }

  #client(protocol: ConcreteSocketProtocol, engine: ClientEngine, limits: Limits): ClientHandle {
    const body = new (this.#traits().permits(STREAM) ? StreamBody : DatagramBody)(
      engine,
      this.#traits(),
      limits,
    );
    return body.makeHandle(attachProtocol(protocol, body));
  }
}

/** Ties a protocol object to its socket, which is closed if the object is garbage-collected. */
function attachProtocol(protocol: ConcreteSocketProtocol, body: Body): ConcreteSocketProtocol {
  attach(protocol, body);
  closeWhenForgotten(protocol, body);
  // This makes setting a misspelt option, such as Node's `noDelay`, throw.
  return Object.preventExtensions(protocol);
}

/** Returns the handle once `setUp` has bound and connected it. If that fails, it terminates the handle. */
async function finishOpening<Opened extends Handle>(
  handle: Opened,
  signal: AbortSignal | undefined,
  settle: (body: Body) => void,
  setUp: () => Promise<void>,
): Promise<Opened> {
  const body = Handle.bodyOf(handle);
  try {
    settle(body);
    await setUp();
    publish('open', body);
    return handle;
  } catch (error) {
    if (error instanceof SocketError) body.noteFailure(error);
    handle.terminate();
    throw withCaller(error, signal);
  }
}

/** Recaptures the stack of our own errors. One made in a callback would not show who called `open`. */
function withCaller(error: unknown, signal: AbortSignal | undefined): unknown {
  const isOurs = error instanceof SocketError || error instanceof AddressError;
  if (isOurs && error !== signal?.reason) Error.captureStackTrace(error, withCaller);
  return error;
}

/**
 * Runs `createClient` or `createServer`. An engine that arrives after the signal has aborted is terminated.
 */
async function create<E extends Engine>(
  signal: AbortSignal | undefined,
  run: () => E | Promise<E>,
): Promise<E> {
  spend(STREAM_WRITE_COST);
  if (mustYield()) await new Promise<void>(afterYield);
  signal?.throwIfAborted();
  const lease = new Lease(undefined);
  try {
    lease.beginOperation();
    const made = run();
    return await (made instanceof Promise ? abortable(made, signal, terminateEngine) : made);
  } catch (error) {
    const fromSystem = !signal?.aborted && typeof (error as NodeJS.ErrnoException)?.syscall === 'string';
    throw fromSystem ? toSocketError(error, 'open') : error;
  } finally {
    lease.endOperation();
  }
}
