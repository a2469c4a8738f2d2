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
    // A handler that threw can have cut a relay short.
    for (const event of this.events) event.refresh();
  }

  dispose(): void {
    this.initialised = false;
    forget(this);
    for (const event of this.events) event.detach();
    for (const connector of [...this.connectors]) connector.disconnect();
  }

  /** A handler threw. A bad packet is counted, since no peer may stop a running network. All else is thrown on. */
  handlerFailed(error: unknown): void {
    if (!(error instanceof PacketError && isRunning())) throw this.#blame(error);
    this.malformed++;
    this.lastError = error;
    for (const connector of [...this.connectors]) connector.discardInspected();
  }

  /** An error passes back through every module that called the one at fault, and keeps that one's name. */
  #blame(error: unknown): ModuleError {
    return error instanceof ModuleError ? error : new ModuleError(this.name, error);
  }
}
