import type { SocketAddress } from '../../address/index.js';
import type { Backend, ClientEngine, ClientEvents, Engine } from '../engine.js';
import { BACKEND, CATCH_UP, HOLD, PEEK, PROGRESS, WATCH_FAILURE } from '../engine.js';
import type { SocketOption } from '../options/option.js';
import type { OptionStore } from '../options/store.js';
import { failure } from '../socket-error.js';

/**
 * A client whose kernel socket is made late, once an address tells its family and its backend. Until
 * then it keeps the options. From then on it passes calls to `inner`, which reports straight to the handle.
 */
export abstract class LateClient<Target> {
  inner: ClientEngine | undefined = undefined;
  protected readonly backend: Backend;
  protected readonly options: OptionStore<Target>;
  #events: ClientEvents | undefined = undefined;
  #closed = false;
  #held = false;

  constructor(backend: Backend, options: OptionStore<Target>) {
    this.backend = backend;
    this.options = options;
  }

  get [BACKEND](): Backend {
    return this.inner?.[BACKEND] ?? this.backend;
  }

  get connected(): boolean {
    return this.inner?.connected === true;
  }

  get fd(): number | undefined {
    return this.inner?.fd;
  }

  start(events: ClientEvents): void {
    this.#events = events;
    this.inner?.start(events);
  }

  [HOLD](on: boolean): void {
    this.#held = on;
    this.inner?.[HOLD]?.(on);
  }

  [CATCH_UP](): boolean {
    return this.inner?.[CATCH_UP]?.() ?? false;
  }

  get [PROGRESS](): number | undefined {
    return this.inner?.[PROGRESS];
  }

  [WATCH_FAILURE](notify: (error: Error) => void): boolean {
    return this.inner?.[WATCH_FAILURE]?.(notify) ?? false;
  }

  get [PEEK](): ClientEngine[typeof PEEK] {
    return this.inner?.[PEEK]?.bind(this.inner);
  }

  peer(): SocketAddress {
    if (this.inner?.peer === undefined) throw failure('ENOTCONN', 'getpeername');
    return this.inner.peer();
  }

  getOption<Value>(option: SocketOption<Value>): Value {
    return this.inner === undefined
      ? this.options.get(undefined, option)
      : (this.inner.getOption?.(option) as Value);
  }

  setOption<Value>(option: SocketOption<Value>, value: Value): void {
    if (this.inner === undefined) this.options.set(undefined, option, value);
    else this.inner.setOption?.(option, value);
  }

  close(timeoutMs: number): void | Promise<void> {
    this.abandon();
    return this.inner?.close(timeoutMs);
  }

  terminate(): void {
    this.abandon();
    if (this.inner !== undefined) free(this.inner);
  }

  /** Cancels any bind or connect that would still create `inner`. */
  protected abandon(): void {
    this.#closed = true;
  }

  /** Makes `engine` the inner engine, and starts it if this one has been started. */
  protected use(engine: ClientEngine): ClientEngine {
    if (this.#closed || this.inner !== undefined) {
      free(engine);
      throw failure('EINVAL', 'bind', {}, 'the socket was closed or used meanwhile');
    }
    this.inner = engine;
    if (this.#held) engine[HOLD]?.(true);
    if (this.#events !== undefined) engine.start(this.#events);
    return engine;
  }
}

function free(engine: ClientEngine): void {
  if (engine.terminate === undefined) void engine.close(0);
  else engine.terminate();
}

/** The engine that does the work of `engine`, for a facet that needs more than every engine has. */
export function innermost(engine: Engine): Engine {
  return engine instanceof LateClient ? (engine.inner ?? engine) : engine;
}
