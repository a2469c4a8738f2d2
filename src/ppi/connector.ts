import { checkFunction, wrongType } from '../common/arguments.js';
import type { Packet, PacketType } from '../packets/index.js';
import { CORE } from './core-key.js';
import type { Module } from './module.js';
import { markChanged } from './network.js';
import type { ForwardingRoute } from './route.js';

/** An input or output of a module, which is one end of a connection between two modules. */
export abstract class Connector<P extends Packet = Packet> {
  /** Whether packets enter or leave the module here. */
  abstract readonly direction: 'input' | 'output';
  /** An active connector is called by its module, and a passive one calls its module. */
  abstract readonly activity: 'active' | 'passive';
  /** The module that the connector belongs to. */
  readonly module: Module;
  /** The packet type that the connector was declared with, or `undefined` if it takes any. */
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

  /** Whether backpressure is stopping the flow of packets through this connector. */
  abstract get throttled(): boolean;

  /** Whether the connector has a peer. */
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

  /**
   * Drops the queued packet that a failed handler had peeked at, which would otherwise fail it for ever.
   * @internal
   */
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
  /** The throttle state that was last passed on along the routes. */
  #relayed = true;
  /** The throttle state that the `onThrottle` or `onUnthrottle` callback last heard of. */
  #reported = false;
  #onThrottle: (() => void) | undefined = undefined;
  #onUnthrottle: (() => void) | undefined = undefined;

  get throttled(): boolean {
    return this.peer === undefined || this.peer.throttled;
  }

  /** Sets the function that is called each time the connector becomes throttled. `undefined` removes it. */
  onThrottle(callback: (() => void) | undefined): void {
    this.#onThrottle = callback === undefined ? undefined : checkFunction('callback', callback);
  }

  /**
   * Sets the function that is called each time the connector stops being throttled. `undefined` removes it.
   */
  onUnthrottle(callback: (() => void) | undefined): void {
    this.#onUnthrottle = callback === undefined ? undefined : checkFunction('callback', callback);
  }

  /** @internal */
  refresh(): void {
    if (this.throttled !== this.#relayed) {
      this.#relayed = this.throttled;
      // This frame is on the stack once for each module of a chain. An iterator or a call of `relay()` would
      // need more stack, and so shorten the longest chain that works.
      const { followers } = this;
      for (let index = 0; index < followers.length; index++) followers[index]?.follower.refresh();
    }
    // Relaying can release queued packets, and so throttle this connector again.
    if (this.throttled === this.#reported || !this.module[CORE].initialised) return;
    this.#reported = this.throttled;
    this.call(this.#reported ? this.#onThrottle : this.#onUnthrottle);
  }
}

/**
 * A connector that calls its module's handler when the peer pushes or pulls. It is throttled by `throttle()`,
 * or while the active connector of any of its routes is throttled.
 */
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

  /**
   * Throttles the connector and its peer. The handler is not called, and an input queues what it receives.
   */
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

  /** This loop is kept out of `publish`, whose frame is on the stack once for each module of a chain. */
  #relay(): void {
    for (const route of this.followers) route.relay();
  }
}
