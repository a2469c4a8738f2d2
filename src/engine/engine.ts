import type { LookupFunction } from 'node:net';
import type { SocketAddress } from '../address/index.js';
import type { SocketOption } from './options/option.js';

/** The two ways to the kernel: Node's built-ins, and the Linux binding. */
export type Backend = 'node' | 'native';

// Keys of members that only our own engines have. A name could clash with one in a user's engine.
export const BACKEND = Symbol('backend');
export const CATCH_UP = Symbol('catch up');
export const HOLD = Symbol('hold');
export const PROGRESS = Symbol('progress');
export const WATCH_FAILURE = Symbol('watch failure');
export const PEEK = Symbol('peek');
export const TRY_WRITE = Symbol('try write');
export const REFUSAL = Symbol('refusal');

/**
 * What every engine has. An engine only moves bytes: the handle above it checks arguments, and does
 * the queueing, ordering, cancelling and closing. The handle also keeps the process alive while an
 * operation waits, so an engine should `unref` whatever it holds.
 */
export interface Engine {
  /** Frees everything. Called at most once, when no write is in progress, and may wait for `timeoutMs`. */
  close(timeoutMs: number): void | Promise<void>;
  /** Frees everything at once, whatever is in progress, even `close`. Defaults to `close(0)`. */
  terminate?(): void;
  /** The addresses of a host name, or `undefined` if `text` is not one. `lookup` is the option of `open`. */
  resolve?(text: string, lookup?: LookupFunction): Promise<readonly SocketAddress[]> | undefined;
  bind?(address: SocketAddress): void | Promise<void>;
  local?(): SocketAddress;
  /** The file descriptor, while there is one. */
  readonly fd?: number | undefined;
  getOption?<Value>(option: SocketOption<Value>): Value;
  setOption?<Value>(option: SocketOption<Value>, value: Value): void;
  /** @internal For `state()`. */
  readonly [BACKEND]?: Backend | undefined;
  /** @internal While on, nothing is taken from the kernel. Unlike `pause`, it can precede `start`. */
  [HOLD]?(on: boolean): void;
}

/** Something that came with a message and must be freed if no facet takes it, such as a descriptor. */
export interface Attachment {
  discard(): void;
}

/** What every engine can report. */
export interface EngineEvents {
  /** The socket was closed from outside. Its handles close too, as by their own `terminate()`. */
  terminate(): void;
}

/** How a client engine reports to its handle. */
export interface ClientEvents extends EngineEvents {
  /** A chunk of the stream, or one datagram with its sender. The engine gives the bytes up. */
  data(bytes: Uint8Array, from?: SocketAddress, attachment?: Attachment): void;
  /** A faster `data` for several datagrams from one sender. The engine gives up the array too. */
  dataMany(list: Buffer[], from?: SocketAddress): void;
  /** The buffer of a stream's waiting `readInto`, if there is one. Read into it and `lend` it at once, to save a copy. */
  target(): Uint8Array | undefined;
  /** Like `data` for the first `length` bytes, but the engine may reuse `buffer` afterwards. */
  lend(buffer: Uint8Array, length: number, from?: SocketAddress): void;
  /** Nothing more will arrive: the peer has ended, or with `error` the socket has failed for good. */
  end(error?: unknown): void;
  /** A datagram socket had a passing fault, which one operation will report. */
  error(error: unknown): void;
  /** A datagram was lost. It counts in `dropped`, and one read will report the reason. */
  drop(reason: Error): void;
  /** A write that was refused can be tried again. */
  drain(): void;
}

/** What `connect` knows beside the first address. */
export interface ConnectRequest {
  /** The name's other addresses, to try if the first fails. */
  readonly fallbacks: readonly SocketAddress[];
  /** The host name and port as the caller wrote them, if they were resolved. */
  readonly name: string | undefined;
}

/** One try at connecting to one address. After `cancel`, `connected` may never settle. */
export interface Attempt<Result> {
  readonly connected: Promise<Result>;
  cancel(): void;
}

/** The engine of a stream or datagram socket. Its policy's framing says which. */
export interface ClientEngine extends Engine {
  /** Called once, before anything else. The engine reports to `events` from then on. */
  start(events: ClientEvents): void;
  /**
   * Sends one chunk or datagram; `to` is set on unconnected sockets. Calls never overlap. Returns
   * `true` if all of it is out, a promise if it is on its way, or `false` if none of it was taken and
   * `drain` will follow. A datagram's promise must settle soon, or else when `signal` aborts.
   */
  write?(data: Uint8Array, to?: SocketAddress, signal?: AbortSignal): boolean | Promise<unknown>;
  /**
   * A faster `write` for the items from `start` on. Gives the number that were taken, and 0 where
   * `write` would give `false`. It fails only for the item at `start`.
   */
  writeMany?(
    list: readonly Uint8Array[],
    start: number,
    to?: readonly SocketAddress[],
    signal?: AbortSignal,
  ): number | Promise<number>;
  /** Ends our side of a stream. */
  shutdownWrite?(): void | Promise<void>;
  /** Stops reporting data until `resume`. Without it, a full datagram queue drops. */
  pause?(): void;
  resume?(): void;
  /** A read has found nothing queued. An engine that expects to have more may report it in this call. */
  pull?(): void;
  /** `false` while a socket with a connected policy still needs `connect`. */
  readonly connected?: boolean;
  connect?(address: SocketAddress, request: ConnectRequest): void | Promise<void>;
  /** Gives up the `connect` in progress. Without it, cancelling a connect terminates the socket. */
  cancelConnect?(): void;
  peer?(): SocketAddress;
  /** Set where closing over unread input would reset the connection, as with TCP. */
  readonly resetsOnClose?: boolean;
  /** @internal Reports some of what the kernel holds, in this call. Gives `false` if it cannot look. */
  [CATCH_UP]?(): boolean;
  /** @internal A number that changes whenever more of the write in progress has left. */
  readonly [PROGRESS]?: number | undefined;
  /** @internal Has `notify` told if the connection fails, whether it is read or not. Gives whether it can. */
  [WATCH_FAILURE]?(notify: (error: Error) => void): boolean;
  /** @internal While held: what the kernel has, which stays there. Otherwise `wake` or the end follows. */
  [PEEK]?: ((limit: number, wake: () => void) => Buffer | undefined) | undefined;
  /** @internal A datagram's `write` that gives no promise, and keeps no hold on `data`. */
  [TRY_WRITE]?(data: Uint8Array, to?: SocketAddress): boolean;
  /** @internal Why the peer took none of the finished writes. `close` fails with it, unless another call has. */
  readonly [REFUSAL]?: Error | undefined;
}

/** How a server engine reports to its handle. */
export interface ServerEvents extends EngineEvents {
  /** A client has connected. Its engine is started when it is accepted. */
  client(engine: ClientEngine): void;
  /** A passing fault, which one `accept` will report. */
  error(error: unknown): void;
}

/** The engine of a listening socket. */
export interface ServerEngine extends Engine {
  /** Called once, before anything else. */
  start(events: ServerEvents): void;
  listen(backlog: number): void | Promise<void>;
  /** `true` if the socket was listening before the engine got it. */
  readonly listening?: boolean;
  /** Stops reporting clients until `resume`. Without it, a full queue drops them. */
  pause?(): void;
  resume?(): void;
}
