import { checkFunction, wrongType } from '../common/arguments.js';
import type { Packet, PacketType } from '../packets/index.js';
import { CORE } from './core-key.js';
import type { Module } from './module.js';
import { markChanged } from './network.js';
import type { ForwardingRoute } from './route.js';

/** One end of a connection between two modules. */
export abstract class Connector<P extends Packet = Packet> {
  abstract readonly direction: 'input' | 'output';
  /** An active connector is called by its module, and a passive one calls its module. */
  abstract readonly activity: 'active' | 'passive';
  readonly module: Module;
  /** The type that it was declared with, if any. */
  readonly packetType: PacketType<P> | undefined;
  /** @internal */
  peer: Connector | undefined = undefined;
  /** Whether it appears in a `route` or a `noroute`. @internal */
  routed = false;
  /** The routes that follow this connector's throttling. @internal */
  followers: readonly ForwardingRoute[] = [];

  /** @internal */
  constructor(module: Module, packetType: PacketType<P> | undefined) {
    if (packetType !== undefined && typeof packetType?.view !== 'function')
      throw wrongType('type', 'a packet type', packetType);
    this.module = module;
    this.packetType = packetType;
  }

  abstract get throttled(): boolean;

  get connected(): boolean {
    return this.peer !== undefined;
  }

  /** Ends the connection, if there is one. Queued packets stay where they are. */
  disconnect(): void {
    const { peer } = this;
    if (peer === undefined) return;
    this.peer = peer.peer = undefined;
    for (const end of [this, peer]) end.peerChanged();
  }

  /** @internal */
  peerChanged(): void {
    markChanged(this.module[CORE]);
    this.refresh();
  }

  /** Drops a queued packet that a handler has failed on without reading it, or it would do so for ever. @internal */
  discardInspected(): void {}

  /** Works out the throttle state again, and passes on a change. @internal */
  abstract refresh(): void;

  /** @internal */
  protected call(handler: (() => void) | undefined): void {
    try {
      handler?.();
    } catch (error) {
      this.module[CORE].handlerFailed(error);
    }
  }
}

/** A connector that its module calls. It is throttled while its peer is, or while it has none. */
export abstract class ActiveConnector<P extends Packet = Packet> extends Connector<P> {
  readonly activity = 'active';
  /** @internal */
  declare peer: PassiveConnector | undefined;
  #relayed = true;
  #reported = false;
  #onThrottle: (() => void) | undefined = undefined;
  #onUnthrottle: (() => void) | undefined = undefined;

  get throttled(): boolean {
    return this.peer === undefined || this.peer.throttled;
  }

  /** Sets what is called each time the connector becomes throttled. */
  onThrottle(callback: (() => void) | undefined): void {
    this.#onThrottle = callback === undefined ? undefined : checkFunction('callback', callback);
  }

  /** Sets what is called each time it stops being throttled. */
  onUnthrottle(callback: (() => void) | undefined): void {
    this.#onUnthrottle = callback === undefined ? undefined : checkFunction('callback', callback);
  }

  /** @internal */
  refresh(): void {
    if (this.throttled !== this.#relayed) {
      this.#relayed = this.throttled;
      // Each module of a chain has this call on the stack, where an iterator or `relay()` would take room.
      const { followers } = this;
      for (let index = 0; index < followers.length; index++) followers[index]?.follower.refresh();
    }
    // Relaying can release queued packets, and so throttle this connector again.
    if (this.throttled === this.#reported || !this.module[CORE].initialised) return;
    this.#reported = this.throttled;
    this.call(this.#reported ? this.#onThrottle : this.#onUnthrottle);
  }
}

/** A connector that calls its module's handler. */
export abstract class PassiveConnector<P extends Packet = Packet> extends Connector<P> {
  readonly activity = 'passive';
  /** The routes whose throttling this connector follows. @internal */
  leaders: readonly ForwardingRoute[] = [];
  /** @internal */
  handler: (() => void) | undefined = undefined;
  /** Whether it is throttled by `throttle()` or through a route. @internal */
  protected held = false;
  #byModule = false;
  #throttled = false;

  get throttled(): boolean {
    return this.#throttled;
  }

  /** Sets the handler, which a passive connector must have before it is connected. */
  onRequest(handler: () => void): void {
    this.handler = checkFunction('handler', handler);
  }

  /** Stops calls of the handler, and tells the peer. */
  throttle(): void {
    this.#byModule = true;
    this.refresh();
  }

  /** Undoes `throttle()`. The connector stays throttled while one of its routes is. */
  unthrottle(): void {
    this.#byModule = false;
    this.refresh();
  }

  /** @internal */
  refresh(): void {
    this.held = this.#byModule || this.leaders.some((route) => route.throttling);
    this.changed();
  }

  /** @internal */
  protected changed(): void {
    this.publish(this.held);
  }

  /** @internal */
  protected publish(throttled: boolean): void {
    if (throttled === this.#throttled) return;
    this.#throttled = throttled;
    if (this.followers.length > 0) this.#relay();
    this.peer?.refresh();
  }

  /** Apart from `publish`, to keep that small on the stack. */
  #relay(): void {
    for (const route of this.followers) route.relay();
  }
}
