import { PacketError } from '../packets/index.js';
import type { Connector } from './connector.js';
import type { EventDriver } from './event-driver.js';
import { ModuleError } from './module-error.js';
import { forget, isRunning, modules } from './network.js';

/** The framework's side of a module. It is kept apart, so that no name in a subclass can clash with it. */
export class ModuleCore {
  readonly connectors = new Set<Connector>();
  readonly events: EventDriver<unknown>[] = [];
  initialised = false;
  malformed = 0;
  lastError: Error | undefined = undefined;
  readonly #module: { readonly name: string };
  readonly #onInit: () => void;

  constructor(module: { readonly name: string }, onInit: () => void) {
    this.#module = module;
    this.#onInit = onInit;
  }

  get name(): string {
    return this.#module.name;
  }

  initialise(): void {
    try {
      this.#onInit();
    } catch (error) {
      throw this.#blame(error);
    }
    this.initialised = modules.has(this);
    for (const connector of [...this.connectors]) connector.refresh();
    // A handler that threw may have kept a change of throttling from reaching the events.
    for (const event of this.events) event.refresh();
  }

  dispose(): void {
    this.initialised = false;
    forget(this);
    for (const event of this.events) event.detach();
    for (const connector of [...this.connectors]) connector.disconnect();
  }

  /**
   * Deals with an error from a handler. During a run, a `PacketError` is only counted, so that a remote
   * sender cannot stop the network with a bad packet. Anything else is rethrown as a `ModuleError`.
   */
  handlerFailed(error: unknown): void {
    if (!(error instanceof PacketError && isRunning())) throw this.#blame(error);
    this.malformed++;
    this.lastError = error;
    for (const connector of [...this.connectors]) connector.discardInspected();
  }

  /** Wraps an error only once, so that it names the module at fault and not the modules that called it. */
  #blame(error: unknown): ModuleError {
    return error instanceof ModuleError ? error : new ModuleError(this.name, error);
  }
}
