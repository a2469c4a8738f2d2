import type { SocketAddress } from '../address/index.js';
import type { ClientEngine } from '../engine/engine.js';
import type { SocketOption } from '../engine/options/option.js';
import { toSocketError } from '../engine/socket-error.js';
import { ClientBody } from './client-body.js';
import { DatagramInput } from './datagram-input.js';
import type { Limits } from './limits.js';
import type { SocketState } from './members.js';
import { SendOptions } from './send-options.js';
import type { Traits } from './traits.js';

/** A socket that keeps the boundaries of messages. */
export class DatagramBody extends ClientBody<DatagramInput> {
  #options: SendOptions | undefined = undefined;

  constructor(engine: ClientEngine, traits: Traits, limits: Limits) {
    super(engine, traits, limits, new DatagramInput(engine, limits, traits));
  }

  get isStream(): boolean {
    return false;
  }

  override get datagrams(): DatagramInput {
    return this.input;
  }

  override getOption<Value>(option: SocketOption<Value>): Value {
    const inForce = super.getOption(option);
    return (this.#options?.deferred(option) ?? { value: inForce }).value;
  }

  override setOption<Value>(option: SocketOption<Value>, value: Value): void {
    this.#options ??= new SendOptions(this.engine, this.output);
    this.callEngine(`set ${option.name}`, () => this.engine.setOption && [this.#options?.set(option, value)]);
  }

  dataMany(list: Buffer[], from?: SocketAddress): void {
    let bytes = 0;
    for (const data of list) bytes += data.length;
    this.arrived(bytes);
    this.input.pushMany(list, bytes, from);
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
