import type { ClientEngine } from '../engine/engine.js';
import {
  IP_HDRINCL,
  IP_MTU_DISCOVER,
  IP_MULTICAST_LOOP,
  IP_MULTICAST_TTL,
  IP_TOS,
  IP_TTL,
  IPV6_CHECKSUM,
} from '../engine/options/ip.js';
import { IP_MULTICAST_IF } from '../engine/options/multicast.js';
import type { SocketOption } from '../engine/options/option.js';
import { SO_BROADCAST, SO_MARK, SO_PRIORITY } from '../engine/options/socket.js';
import type { Output } from './output.js';

/** The options that affect how a datagram is sent, and that can be set and set back without side effects. */
const SHAPING = new Set<SocketOption<unknown>>([
  IP_HDRINCL,
  IP_MTU_DISCOVER,
  IP_MULTICAST_IF,
  IP_MULTICAST_LOOP,
  IP_MULTICAST_TTL,
  IP_TOS,
  IP_TTL,
  IPV6_CHECKSUM,
  SO_BROADCAST,
  SO_MARK,
  SO_PRIORITY,
]);

/**
 * Sets a datagram socket's options so that each write is sent with the values that applied when it was
 * called. While writes are queued, a change waits in the queue behind them.
 */
export class SendOptions {
  readonly #engine: ClientEngine;
  readonly #output: Output;
  /** The newest value of each option whose change is still waiting behind earlier writes. */
  readonly #deferred = new Map<SocketOption<unknown>, { readonly value: unknown }>();
  /** The current `IP_MULTICAST_IF`, which cannot be read back from the kernel. */
  #multicastInterface: unknown = undefined;

  constructor(engine: ClientEngine, output: Output) {
    this.#engine = engine;
    this.#output = output;
  }

  deferred<Value>(option: SocketOption<Value>): { readonly value: Value } | undefined {
    return this.#deferred.get(option) as { readonly value: Value } | undefined;
  }

  set<Value>(option: SocketOption<Value>, value: Value): void {
    const waits = this.#output.pending > 0 && SHAPING.has(option);
    if (!waits) {
      this.#output.sendHeldBack();
      this.#apply(option, value);
      return;
    }
    const isInterface = (option as unknown) === IP_MULTICAST_IF;
    const inForce = (isInterface ? this.#multicastInterface : this.#engine.getOption?.(option)) as Value;
    // Set the value and restore the old one, so that a value which the kernel refuses fails this call.
    this.#apply(option, value);
    this.#apply(option, inForce);
    const entry = { value };
    this.#deferred.set(option, entry);
    const change = (): void => {
      if (this.#deferred.get(option) === entry) this.#deferred.delete(option);
      this.#apply(option, value);
    };
    // It fails only if the socket or an interface has gone meanwhile, which the next write reports.
    this.#output.inTurn(change)?.catch(() => {});
  }

  #apply<Value>(option: SocketOption<Value>, value: Value): void {
    this.#engine.setOption?.(option, value);
    if ((option as unknown) === IP_MULTICAST_IF) this.#multicastInterface = value;
  }
}
