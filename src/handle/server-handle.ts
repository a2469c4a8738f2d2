import type { SocketAddress } from '../address/index.js';
import { INetSocketAddress } from '../address/index.js';
import { checkInteger, MAX_INT32 } from '../common/arguments.js';
import type { WaitOptions } from '../common/signal.js';
import { BACKEND } from '../engine/engine.js';
import { failure } from '../engine/socket-error.js';
import { signalOf } from './cancellation.js';
import type { ClientHandle } from './client-handle.js';
import { refuse } from './fairness.js';
import { Handle } from './handle.js';
import { DEFAULT_BACKLOG } from './limits.js';
import type { ServerBody } from './server-body.js';
import { ADDRESSED, CONNECTED } from './traits.js';

const SERVES = CONNECTED | ADDRESSED;

function nextClient(_: unknown, body: ServerBody): ClientHandle | undefined {
  const engine = body.clients.next();
  return engine && body.admit(engine);
}

function nextClientFrom(
  _: unknown,
  body: ServerBody,
): { client: ClientHandle; from: SocketAddress } | undefined {
  for (let engine = body.clients.next(); engine !== undefined; engine = body.clients.next()) {
    const from = engine.peer?.() as SocketAddress;
    // Without the binding, Node cannot name a client that has already reset its connection.
    const nameless = engine[BACKEND] === 'node' && from instanceof INetSocketAddress && from.port === 0;
    if (!nameless && body.traits.acceptsAddress(from)) return { from, client: body.admit(engine) };
    body.clients.drop(engine);
    if (!nameless) throw body.traits.wrongAddress(engine, 'accept', from);
  }
  return undefined;
}

function isReady(_: unknown, body: ServerBody): true | undefined {
  return body.clients.ready || undefined;
}

/** A server handle at run time. `members.ts` documents each member. */
export class ServerHandle extends Handle<ServerBody> {
  get role(): 'server' {
    return 'server';
  }

  async listen(backlog = DEFAULT_BACKLOG, options?: WaitOptions): Promise<void> {
    Handle.check(this, SERVES, 'listen');
    await this.body.listen(this.lease, signalOf(options), checkInteger('backlog', backlog, 1, MAX_INT32));
  }

  accept(options?: WaitOptions): Promise<ClientHandle> {
    return ServerHandle.acceptWith(this, 'accept', options, nextClient);
  }

  acceptFrom(options?: WaitOptions): Promise<{ client: ClientHandle; from: SocketAddress }> {
    return ServerHandle.acceptWith(this, 'acceptFrom', options, nextClientFrom);
  }

  acceptable(): boolean {
    Handle.permit(this, SERVES, 'acceptable');
    if (this.closed || !this.body.listening) return false;
    this.body.clients.ask();
    return this.body.clients.takeNow(isReady, this.body) === true;
  }

  async waitAcceptable(options?: WaitOptions): Promise<void> {
    await ServerHandle.acceptWith(this, 'waitAcceptable', options, isReady);
  }

  get dropped(): number {
    return this.body.clients.dropped;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<ClientHandle> {
    Handle.permit(this, SERVES, 'for await');
    return this.iterate(() => this.accept());
  }

  private static acceptWith<Result>(
    handle: ServerHandle,
    member: string,
    options: WaitOptions | undefined,
    take: (queue: unknown, body: ServerBody) => Result | undefined,
  ): Promise<Result> {
    try {
      Handle.check(handle, SERVES, member);
      if (!handle.body.listening) throw failure('EINVAL', member, {}, 'the server is not listening yet');
      return handle.body.clients.request(handle.lease, signalOf(options), take, handle.body);
    } catch (error) {
      return refuse(error);
    }
  }
}
