import type { SocketAddress } from '../address/index.js';
import { checkInteger, MAX_INT32 } from '../common/arguments.js';
import type { WaitOptions } from '../common/signal.js';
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
  const engine = body.clients.next();
  return engine && { from: engine.peer?.() as SocketAddress, client: body.admit(engine) };
}

/** A server handle at run time. `members.ts` documents each member. */
export class ServerHandle extends Handle<ServerBody> {
  get role(): 'server' {
    return 'server';
  }

  async listen(backlog = DEFAULT_BACKLOG, options?: WaitOptions): Promise<void> {
    this.check(SERVES, 'listen');
    await this.body.listen(this.lease, signalOf(options), checkInteger('backlog', backlog, 1, MAX_INT32));
  }

  accept(options?: WaitOptions): Promise<ClientHandle> {
    return this.#accept('accept', options, nextClient);
  }

  acceptFrom(options?: WaitOptions): Promise<{ client: ClientHandle; from: SocketAddress }> {
    return this.#accept('acceptFrom', options, nextClientFrom);
  }

  get dropped(): number {
    return this.body.clients.dropped;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<ClientHandle> {
    this.body.traits.require(SERVES, 'for await');
    return this.iterate(() => this.accept());
  }

  #accept<Result>(
    member: string,
    options: WaitOptions | undefined,
    take: (queue: unknown, body: ServerBody) => Result | undefined,
  ): Promise<Result> {
    try {
      this.check(SERVES, member);
      if (!this.body.listening) throw failure('EINVAL', member, {}, 'the server is not listening yet');
      return this.body.clients.request(this.lease, signalOf(options), take, this.body);
    } catch (error) {
      return refuse(error);
    }
  }
}
