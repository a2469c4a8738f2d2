import type { ClientEngine, ClientEvents } from '../engine.js';
import { type Countdown, checkSize, DEFAULT_SETTINGS, type Settings } from './settings.js';

/** One end of a memory pair. It holds what its peer has written until that is read. */
export abstract class MemoryEngine implements ClientEngine {
  readonly settings: Settings = { ...DEFAULT_SETTINGS };
  readFault: Countdown | undefined = undefined;
  writeFault: Countdown | undefined = undefined;
  /** The peer's engine. */
  other: this = this;
  protected events!: ClientEvents;
  #scheduled = false;

  abstract close(): void;
  /** Delivers data, errors and `drain` events, as far as the state of both ends allows. */
  protected abstract advance(): void;

  start(events: ClientEvents): void {
    this.events = events;
  }

  configure<Name extends keyof Settings>(name: Name, value: Settings[Name]): void {
    if (name !== 'chunkSize' || typeof value !== 'function') checkSize(name, value);
    this.settings[name] = value;
  }

  /** Advances in a microtask, so that a handle is never called back in the middle of its own call. */
  schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    // Not queueMicrotask, which some fake timers replace.
    void Promise.resolve().then(() => {
      this.#scheduled = false;
      this.advance();
    });
  }
}
