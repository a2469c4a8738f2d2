import type { ClientEngine, ServerEngine, ServerEvents } from '../engine/engine.js';
import { closedError, toSocketError } from '../engine/socket-error.js';
import { AcceptQueue } from './accept-queue.js';
import { Body } from './body.js';
import type { ClientHandle } from './client-handle.js';
import type { SocketFacet } from './facet.js';
import type { Lease } from './lease.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import { ServerHandle } from './server-handle.js';
import type { Traits } from './traits.js';

/** A listening socket. */
export class ServerBody extends Body<ServerEngine> implements ServerEvents {
  listening: boolean;
  idleTimeoutMs = 0;
  readonly clients: AcceptQueue;
  /** Makes the handle for a client that is being accepted. */
  readonly admit: (engine: ClientEngine) => ClientHandle;

  constructor(
    engine: ServerEngine,
    traits: Traits,
    limits: Limits,
    admit: (engine: ClientEngine, listener: ServerBody) => ClientHandle,
  ) {
    super(engine, traits, limits);
    this.clients = new AcceptQueue(engine, limits.maxQueuedClients);
    this.admit = (client) => admit(client, this);
    this.listening = engine.listening === true;
    engine.start(this);
  }

  makeHandle(protocol: SocketFacet): ServerHandle {
    return new ServerHandle(this, protocol);
  }

  client(engine: ClientEngine): void {
    this.clients.push(engine);
  }

  error(cause: unknown): void {
    this.clients.pushFault(toSocketError(cause, 'accept'));
  }

  listen(lease: Lease, signal: AbortSignal | undefined, backlog: number): Promise<void> {
    return this.setUp(lease, signal, async () => {
      if (this.listening) return;
      try {
        await this.engine.listen(backlog);
      } catch (error) {
        throw toSocketError(error, 'listen');
      }
      this.listening = true;
    });
  }

  state(): SocketState {
    const { pending, queuedClients, dropped } = this.clients;
    const status = this.closed ? 'closed' : this.listening ? 'listening' : 'open';
    return { ...this.describe(), status, pendingAccepts: pending, queuedClients, dropped };
  }

  rejectWaiting(lease?: Lease): void {
    this.clients.rejectAll(() => closedError('accept'), lease);
  }

  protected holdInput(): void {
    this.clients.hold();
  }

  protected stopInput(): void {
    this.rejectWaiting();
    this.clients.close();
  }
}
