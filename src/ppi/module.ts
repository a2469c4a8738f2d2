import { checkFunction, invalidArgument, wrongType } from '../common/arguments.js';
import { quote } from '../common/text.js';
import type { Packet, PacketType } from '../packets/index.js';
import { Connector, PassiveConnector } from './connector.js';
import { CORE } from './core-key.js';
import { ModuleEvent } from './events.js';
import { ActiveInput, PassiveInput } from './inputs.js';
import { ModuleCore } from './module-core.js';
import { markChanged, modules } from './network.js';
import { ActiveOutput, PassiveOutput } from './outputs.js';
import { ForwardingRoute, type Route } from './route.js';

type Input = Connector & { readonly direction: 'input' };
type Output = Connector & { readonly direction: 'output' };
type AnyEvent = ModuleEvent<unknown>;

/**
 * The base of all pipeline modules. A module belongs to its thread's network from its construction until it
 * is disposed. A subclass creates its connectors, declares their routes, and sets its handlers.
 */
export abstract class Module implements Disposable {
  /** The name that errors and diagrams show. It defaults to the class's name. */
  name: string = this.constructor.name;
  /** @internal */
  readonly [CORE] = new ModuleCore(this, () => this.onInit());

  constructor() {
    modules.add(this[CORE]);
    markChanged(this[CORE]);
  }

  /**
   * How many times a handler threw a `PacketError` during a run, as it does for a packet that is truncated or
   * of the wrong type. The packet is dropped, and the run goes on. Outside a run, the caller gets a
   * `ModuleError` instead.
   */
  get malformed(): number {
    return this[CORE].malformed;
  }

  /** The latest error that was counted in `malformed`, or in a socket module's `failed`. */
  get lastError(): Error | undefined {
    return this[CORE].lastError;
  }

  /** Disconnects the module, and removes its events. */
  [Symbol.dispose](): void {
    this[CORE].dispose();
  }

  /**
   * Override this to prepare the module. It is called by `init()` and `run()`. During a run, it is called
   * again before the next event whenever the module's connections have changed.
   */
  protected onInit(): void {}

  /** Creates an input that this module pulls packets from. Without `type`, it takes any packet. */
  protected activeInput<P extends Packet = Packet>(type?: PacketType<P>): ActiveInput<P> {
    return this.#add(new ActiveInput(this, type));
  }

  /** Creates an input that the peer pushes packets to. Set its handler with `onRequest`. */
  protected passiveInput<P extends Packet = Packet>(type?: PacketType<P>): PassiveInput<P> {
    return this.#add(new PassiveInput(this, type));
  }

  /** Creates an output that this module pushes packets to. Without `type`, it takes any packet. */
  protected activeOutput<P extends Packet = Packet>(type?: PacketType<P>): ActiveOutput<P> {
    return this.#add(new ActiveOutput(this, type));
  }

  /** Creates an output that the peer pulls packets from. Set its handler with `onRequest`. */
  protected passiveOutput<P extends Packet = Packet>(type?: PacketType<P>): PassiveOutput<P> {
    return this.#add(new PassiveOutput(this, type));
  }

  /**
   * Declares that packets go from an input to an output, or that an event drives an output. A route moves no
   * packets. It relays throttling from its active connector to its passive connector or its event. Declaring
   * such a route again returns the same route.
   */
  protected route(from: Input | AnyEvent, to: Output): Route;
  /** Declares that an event reads from an input. The event pauses while the input is throttled. */
  protected route(from: Input, to: AnyEvent): Route;
  protected route(from: Input | AnyEvent, to: Output | AnyEvent): Route {
    const fits = (end: unknown, direction: string): boolean =>
      end instanceof ModuleEvent || (this.#owns(end) && end.direction === direction);
    if (
      !fits(from, 'input') ||
      !fits(to, 'output') ||
      (from instanceof ModuleEvent && to instanceof ModuleEvent)
    ) {
      throw invalidArgument(
        `A route of ${quote(this.name)} must lead from its own input or event to its own output or event`,
      );
    }
    for (const end of [from, to]) if (end instanceof Connector) end.routed = true;
    if (from instanceof ModuleEvent) return ForwardingRoute.between(to as Output, from[CORE]);
    if (to instanceof ModuleEvent) return ForwardingRoute.between(from, to[CORE]);
    if (from.activity === to.activity) return { autoThrottling: true };
    return from instanceof PassiveConnector
      ? ForwardingRoute.between(to, from)
      : ForwardingRoute.between(from, to as Output & PassiveConnector);
  }

  /**
   * Declares that a connector is on no route. Each connector needs this or `route` before it is connected.
   */
  protected noroute(connector: Connector): void {
    if (!this.#owns(connector)) throw invalidArgument(`That is not a connector of ${quote(this.name)}`);
    connector.routed = true;
  }

  /** Enables the event, and has `handler` called when it fires. */
  protected registerEvent<Details>(event: ModuleEvent<Details>, handler: (details: Details) => void): void {
    if (!(event instanceof ModuleEvent)) throw wrongType('event', 'a ModuleEvent', event);
    event[CORE].attach(this[CORE], checkFunction('handler', handler));
    this[CORE].events.push(event[CORE]);
  }

  /** Disconnects and removes a connector, along with its routes and its queued packets. */
  protected removeConnector(connector: Connector): void {
    if (!this[CORE].connectors.delete(connector)) return;
    // An unconnected connector counts as throttled, so its routes would throttle their followers for ever.
    const { followers } = connector;
    const leaders = connector instanceof PassiveConnector ? connector.leaders : [];
    for (const route of [...followers, ...leaders]) route.unlink();
    connector.routed = false;
    connector.disconnect();
    for (const route of followers) route.relay();
  }

  #owns(connector: unknown): connector is Connector {
    return this[CORE].connectors.has(connector as Connector);
  }

  #add<C extends Connector>(connector: C): C {
    this[CORE].connectors.add(connector);
    return connector;
  }
}
