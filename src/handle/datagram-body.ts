import type { SocketAddress } from '../address/index.js';
import type { ClientEngine } from '../engine/engine.js';
import { toSocketError } from '../engine/socket-error.js';
import { ClientBody } from './client-body.js';
import { DatagramInput } from './datagram-input.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import type { Traits } from './traits.js';

/** A socket that keeps the boundaries of messages. */
export class DatagramBody extends ClientBody<DatagramInput> {
  constructor(engine: ClientEngine, traits: Traits, limits: Limits) {
    super(engine, traits, limits, new DatagramInput(engine, limits));
  }

  get isStream(): boolean {
    return false;
  }

  override get datagrams(): DatagramInput {
    return this.input;
  }

  dataMany(list: Buffer[], from?: SocketAddress): void {
    this.input.pushMany(list, from);
  }

  target(): undefined {}

  error(cause: unknown): void {
    this.input.pushFault(toSocketError(cause, 'read', this.knownPeer), true);
  }

  drop(reason: Error): void {
    this.input.dropped++;
    this.input.pushFault(reason, false);
  }

  throwFault(): void {
    const fault = this.input.takeWriteFault();
    if (fault !== undefined) throw fault;
  }

  protected framingState(): Partial<SocketState> {
    const { queuedDatagrams, dropped, endedCleanly } = this.input;
    return { queuedDatagrams, dropped, ...(endedCleanly && { readEnded: true }) };
  }
}
