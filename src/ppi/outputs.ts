import type { Packet } from '../packets/index.js';
import { checkPacket } from './check-packet.js';
import { ActiveConnector, PassiveConnector } from './connector.js';
import type { ActiveInput, PassiveInput } from './inputs.js';

/** An output that its module pushes packets to. */
export class ActiveOutput<P extends Packet = Packet> extends ActiveConnector<P> {
  readonly direction = 'output';
  #dropped = 0;

  /** How many packets were discarded because it was not connected. */
  get dropped(): number {
    return this.#dropped;
  }

  /** Whether the peer is unthrottled. */
  get ready(): boolean {
    return !this.throttled;
  }

  /** Calls the peer's handler with the packet. A throttled peer queues it. */
  write(packet: P): void {
    checkPacket('packet', packet);
    if (this.peer === undefined) this.#dropped++;
    else (this.peer as PassiveInput).receive(packet);
  }
}

/** An output whose handler is called when its peer wants a packet. */
export class PassiveOutput<P extends Packet = Packet> extends PassiveConnector<P> {
  readonly direction = 'output';
  #dropped = 0;

  /** How many packets were discarded because it was not connected. */
  get dropped(): number {
    return this.#dropped;
  }

  /** Adds the packet to the peer's queue. The handler calls this, any number of times. */
  write(packet: P): void {
    checkPacket('packet', packet);
    if (this.peer === undefined) this.#dropped++;
    else (this.peer as ActiveInput).packets.push(packet);
  }

  /** @internal */
  request(): void {
    if (!this.throttled) this.call(this.handler);
  }
}
