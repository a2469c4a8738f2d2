import type { InspectOptionsStylized, inspect } from 'node:util';
import type { SocketAddress } from '../address/index.js';
import { checkInteger, invalidArgument, MAX_INT32, wrongType } from '../common/arguments.js';
import { markAsOurs, otherCopyHint } from '../common/copies.js';
import type { WaitOptions } from '../common/signal.js';
import { SO_RCVBUF, SO_SNDBUF } from '../engine/options/socket.js';
import { closedError, codeOf } from '../engine/socket-error.js';
import type { SocketPolicy } from '../policy/index.js';
import type { Body } from './body.js';
import { signalOf } from './cancellation.js';
import { type FacetClass, findFacet, type SocketFacet } from './facet.js';
import { refuse } from './fairness.js';
import { noteClosed } from './forgotten.js';
import { addressOrText, type HostAndPort } from './given-address.js';
import { Lease } from './lease.js';
import type { SocketState } from './members.js';
import type { Traits } from './traits.js';
import { BUFFERED, HAS_BIND, HAS_LOCAL } from './traits.js';

/** A handle that is collected counts as released, so that releasing the others closes the socket. */
const forgottenShares = new FinalizationRegistry<Body>((body) => body.handles--);

/**
 * A handle at run time. It has every member, and checks each call against the socket's policy;
 * the handle types only hide members, which is why a reduced type costs nothing.
 */
export abstract class Handle<B extends Body = Body> {
  protected readonly body: B;
  protected readonly lease: Lease;

  /** The socket's traits, or reduced ones for a half from `split`. */
  protected readonly traits: Traits;

  constructor(body: B, protocol: SocketFacet, traits = body.traits) {
    this.body = body;
    this.traits = traits;
    this.lease = new Lease(protocol);
  }

  /** Whether `handle` is of this protocol. A half from `split` never is. */
  static isOf(handle: Handle, Protocol: abstract new () => SocketFacet): boolean {
    return handle.traits === handle.body.traits && handle.lease.protocol instanceof Protocol;
  }

  static bodyOf<B extends Body>(handle: Handle<B>): B {
    return handle.body;
  }

  abstract get role(): 'client' | 'server';

  get policy(): SocketPolicy {
    return this.traits.policy;
  }

  get protocol(): SocketFacet {
    if (this.lease.protocol === undefined) throw closedError('protocol');
    return this.lease.protocol as SocketFacet;
  }

  get closed(): boolean {
    return this.body.closed || this.lease.released;
  }

  facet<Facet extends SocketFacet>(Facet: FacetClass<Facet>): Facet | undefined {
    Handle.permit(this, 0, 'facet');
    if (typeof Facet !== 'function' || otherCopyHint(Facet)) throw wrongType('Facet', 'a facet class', Facet);
    return findFacet(this.protocol, Facet);
  }

  close(): Promise<void> {
    Handle.permit(this, 0, 'close');
    if (!this.inControl) return Promise.resolve();
    noteClosed(this.body);
    return this.body.close(this.lease);
  }

  terminate(): void {
    Handle.permit(this, 0, 'terminate');
    if (!this.inControl) return;
    noteClosed(this.body);
    this.body.terminate();
  }

  share(): this {
    Handle.check(this, 0, 'share');
    const shared = this.body.makeHandle(this.protocol);
    this.body.handles++;
    for (const { lease } of [this, shared]) {
      forgottenShares.unregister(lease);
      forgottenShares.register(lease, this.body, lease);
    }
    return shared as this;
  }

  release(): Promise<void> {
    Handle.permit(this, 0, 'release');
    const { body, lease } = this;
    if (!lease.released) {
      lease.released = true;
      body.handles--;
      forgottenShares.unregister(lease);
    }
    if (body.handles === 0 || body.closed) return this.close();
    body.dismiss(lease);
    lease.protocol = undefined;
    return Promise.resolve();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.release();
  }

  waitClosed(options?: WaitOptions): Promise<Error | undefined> {
    try {
      Handle.permit(this, 0, 'waitClosed');
      if (!this.inControl) throw closedError('waitClosed');
      return this.body.waitClosed(this.lease, signalOf(options));
    } catch (error) {
      return refuse(error);
    }
  }

  get idleTimeoutMs(): number {
    return this.body.idleTimeoutMs;
  }

  set idleTimeoutMs(timeoutMs: number) {
    Handle.check(this, 0, 'idleTimeoutMs');
    this.body.idleTimeoutMs = checkInteger('idleTimeoutMs', timeoutMs, 0, MAX_INT32);
  }

  ref(): this {
    Handle.permit(this, 0, 'ref');
    this.lease.setReferenced(true);
    this.body.referenced = true;
    return this;
  }

  unref(): this {
    Handle.permit(this, 0, 'unref');
    this.lease.setReferenced(false);
    this.body.referenced = false;
    return this;
  }

  bind(address: SocketAddress | string | HostAndPort, options?: WaitOptions): Promise<void> {
    try {
      Handle.check(this, HAS_BIND, 'bind');
      return this.body.bind(this.lease, signalOf(options), addressOrText('bind', address, this.policy));
    } catch (error) {
      return refuse(error);
    }
  }

  local(): SocketAddress {
    Handle.check(this, HAS_LOCAL, 'local');
    return this.body.local();
  }

  get rcvbuf(): number {
    Handle.check(this, BUFFERED, 'rcvbuf');
    return this.body.getOption(SO_RCVBUF);
  }

  set rcvbuf(bytes: number) {
    Handle.check(this, BUFFERED, 'rcvbuf');
    this.body.setOption(SO_RCVBUF, checkInteger('rcvbuf', bytes, 1, MAX_INT32));
  }

  get sndbuf(): number {
    Handle.check(this, BUFFERED, 'sndbuf');
    return this.body.getOption(SO_SNDBUF);
  }

  set sndbuf(bytes: number) {
    Handle.check(this, BUFFERED, 'sndbuf');
    this.body.setOption(SO_SNDBUF, checkInteger('sndbuf', bytes, 1, MAX_INT32));
  }

  state(): SocketState {
    Handle.permit(this, 0, 'state');
    return this.body.state();
  }

  [Symbol.for('nodejs.util.inspect.custom')](
    depth: number,
    options: InspectOptionsStylized,
    show: typeof inspect,
  ): string {
    const { protocol, engine: _engine, bytesRead: _read, bytesWritten: _written, ...state } = this.state();
    const name = `${this.role === 'client' ? 'Client' : 'Server'}SocketHandle<${protocol}>`;
    if (depth < 0) return options.stylize(`[${name}]`, 'special');
    const shown = Object.entries(state).filter(([key, value]) => (key === 'handles' ? value !== 1 : value));
    return `${name} ${show(Object.fromEntries(this.lease.released ? [['released', true], ...shown] : shown), options)}`;
  }

  /**
   * Throws unless the policy has all the bits in `needs`. It is static, so that it can explain a call whose
   * `this` is missing. Handles avoid `#private` members, which would not work through a `Proxy`.
   */
  protected static permit(handle: Handle | undefined, needs: number, member: string): void {
    if (handle?.traits === undefined)
      throw invalidArgument(`${member}() was taken off its handle: call handle.${member}(), or bind it`);
    handle.traits.require(needs, member);
  }

  /** Like `permit`, but also throws if the handle is closed. */
  protected static check(handle: Handle, needs: number, member: string): void {
    Handle.permit(handle, needs, member);
    if (handle.closed) throw closedError(member);
  }

  /**
   * An iterator that calls `next` until it returns `null` or the handle closes. Leaving it closes nothing.
   */
  protected iterate<Item>(next: () => Promise<Item | null>): AsyncIterableIterator<Item> {
    const step = (value: Item | null): IteratorResult<Item> =>
      value === null ? { done: true, value: undefined } : { done: false, value };
    const stop = (error: unknown): IteratorResult<Item> => {
      if (this.closed && codeOf(error) === 'ERR_SOCKET_CLOSED') return step(null);
      throw error;
    };
    return {
      next: () => next().then(step, stop),
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }

  /** Whether this handle may close the socket. A released one may not while others still use it. */
  private get inControl(): boolean {
    return !this.lease.released || this.body.handles === 0 || this.body.closed;
  }
}

markAsOurs(Handle);
