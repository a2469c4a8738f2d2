import { invalidArgument } from '../common/arguments.js';
import { quote } from '../common/text.js';
import type { ModuleCore } from './module-core.js';
import { hasChanges, initialiseChanged } from './network.js';
import type { ForwardingRoute } from './route.js';

/** The framework's side of an event: when it runs, and whom it calls. */
export class EventDriver<Details> {
  /** The routes whose throttling pauses the event. */
  leaders: readonly ForwardingRoute[] = [];
  /** Whether the event is restarted at the beginning of each `run()`. */
  rewinds = false;
  #owner: { readonly core: ModuleCore; handler(details: Details): void } | undefined = undefined;
  #wanted = true;
  #started = false;
  readonly #start: (name: string) => void;
  readonly #stop: () => void;

  constructor(start: (name: string) => void, stop: () => void) {
    this.#start = start;
    this.#stop = stop;
  }

  get started(): boolean {
    return this.#started;
  }

  /** Records whether the module wants the event enabled. Throttling can still keep it stopped. */
  want(on: boolean): void {
    this.#wanted = on;
    this.refresh();
  }

  attach(core: ModuleCore, handler: (details: Details) => void): void {
    if (this.#owner !== undefined)
      throw invalidArgument(`This event already belongs to ${quote(this.#owner.core.name)}`);
    this.#owner = { core, handler };
    this.refresh();
  }

  detach(): void {
    this.#owner = undefined;
    this.refresh();
  }

  /** Starts or stops the event to match its owner, its module's wish and its routes. */
  refresh(): void {
    const owner = this.#owner;
    const on = owner !== undefined && this.#wanted && !this.leaders.some((route) => route.throttling);
    if (on === this.#started) return;
    if (on) this.#start(owner.core.name);
    else this.#stop();
    this.#started = on;
  }

  rewind(): void {
    if (!this.rewinds || !this.#started) return;
    this.want(false);
    this.want(true);
  }

  /** Calls the module's handler. If `failure` is given, the module fails with that error instead. */
  emit(details: Details, failure?: Error): void {
    if (hasChanges()) initialiseChanged();
    const owner = this.#owner;
    if (owner === undefined || !this.#started) return;
    try {
      if (failure !== undefined) throw failure;
      owner.handler(details);
    } catch (error) {
      owner.core.handlerFailed(error);
    }
    if (hasChanges()) initialiseChanged();
  }
}
