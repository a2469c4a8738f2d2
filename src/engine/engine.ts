import type { LookupFunction } from 'node:net';
import type { SocketAddress } from '../address/index.js';
import type { SocketOption } from './options/option.js';

/** The two ways to the kernel: Node's built-ins, and the Linux binding. */
export type Backend = 'node' | 'native';

// The keys of members that only our own engines have. They are symbols, so they cannot clash with a user's
// names.
export const BACKEND = Symbol('backend');
export const CATCH_UP = Symbol('catch up');
export const HOLD = Symbol('hold');
export const PROGRESS = Symbol('progress');
export const WATCH_FAILURE = Symbol('watch failure');
export const PEEK = Symbol('peek');
export const TRY_WRITE = Symbol('try write');
export const REFUSAL = Symbol('refusal');

/**
 * The members that client and server engines share. An engine only moves bytes: the handle above it checks
 * arguments, and does the queueing, ordering, cancelling and closing. The handle also keeps the process alive
 * while a call waits, so an engine should `unref` whatever it holds.
 *
 * To fail a call, throw a `SocketError`. A call fails with `ENOTSUP` if the engine lacks its method.
 */
export interface Engine {
  /**
   * Frees everything. It is called at most once, when no write is in progress, and may take up to
   * `timeoutMs`.
   */
  close(timeoutMs: number): void | Promise<void>;
  /** Frees everything at once, even while a write or `close` is in progress. Defaults to `close(0)`. */
  terminate?(): void;
  /**
   * Resolves a host name with its port to addresses, or returns `undefined` if `text` is not a host name.
   * `lookup` is the option of that name in `open`.
   */
  resolve?(text: string, lookup?: LookupFunction): Promise<readonly SocketAddress[]> | undefined;
  /** Gives the socket its local address, which is already parsed and of the class that the policy names. */
  bind?(address: SocketAddress): void | Promise<void>;
  /** The socket's own address. */
  local?(): SocketAddress;
  /** The file descriptor, while there is one. */
  readonly fd?: number | undefined;
  /**
   * Reads a socket option, such as the handle's `rcvbuf` or `sndbuf`. An engine that stores the bytes of its
   * options returns `option.decode(bytes)`.
   */
  getOption?<Value>(option: SocketOption<Value>): Value;
  /** Sets a socket option. `option.encode(value)` gives the bytes to store or to pass to the kernel. */
  setOption?<Value>(option: SocketOption<Value>, value: Value): void;
  /** @internal The backend that `state()` reports. */
  readonly [BACKEND]?: Backend | undefined;
  /**
   * @internal While on, the engine leaves all input in the kernel. Unlike `pause`, it may come before
   * `start`.
   */
  [HOLD]?(on: boolean): void;
}

/** Something that came with a message and must be freed if no facet takes it, such as a descriptor. */
export interface Attachment {
  /**
   * Frees it. The handle calls this when the message is read or dropped and no facet takes the attachment.
   */
  discard(): void;
}

/** What every engine can report. */
export interface EngineEvents {
  /** The socket was closed from outside. Its handles close too, as by their own `terminate()`. */
  terminate(): void;
}

/** How a client engine reports to its handle. */
export interface ClientEvents extends EngineEvents {
  /**
   * Reports a chunk of the stream, or one datagram with its sender. The engine must not touch the bytes
   * again.
   *
   * `from` must be of the address class that the policy names. Otherwise `readFrom` drops the datagram, and
   * fails with an `EPROTO` that names the engine.
   */
  data(bytes: Uint8Array, from?: SocketAddress, attachment?: Attachment): void;
  /**
   * A faster `data` for several datagrams from one sender. The engine must not touch the array again either.
   */
  dataMany(list: Buffer[], from?: SocketAddress): void;
  /**
   * The buffer of a stream's waiting `readInto`, if there is one. To save a copy, read into it and pass it to
   * `lend` at once.
   */
  target(): Uint8Array | undefined;
  /** Like `data` for the first `length` bytes, but the engine may reuse `buffer` afterwards. */
  lend(buffer: Uint8Array, length: number, from?: SocketAddress): void;
  /** Nothing more will arrive: the peer has ended, or with `error` the socket has failed for good. */
  end(error?: unknown): void;
  /**
   * Reports a non-fatal error on a datagram socket, which one call then fails with. On a stream it is fatal.
   */
  error(error: unknown): void;
  /** A datagram was lost. It counts in `dropped`, and one read will report the reason. */
  drop(reason: Error): void;
  /** Reports that a write which returned `false` can be tried again. */
  drain(): void;
}

/** What an engine's `connect` is told besides the first address. */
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
   * Sends one chunk or datagram. `to` is set on unconnected sockets. Calls never overlap. The caller may
   * reuse `data` once the write has finished, so copy whatever you keep.
   *
   * Return `true` if all of it was sent, a promise if it is on its way, or `false` if none of it was taken.
   * After `false`, report `drain` when there is room. A datagram's promise must settle soon, or at the latest
   * when `signal` aborts.
   */
  write?(data: Uint8Array, to?: SocketAddress, signal?: AbortSignal): boolean | Promise<unknown>;
  /**
   * A faster `write` for the items from `start` on. Returns how many were taken, or 0 where `write` would
   * return `false`. It may fail only for the item at `start`: if a later one fails, return the count before
   * it.
   */
  writeMany?(
    list: readonly Uint8Array[],
    start: number,
    to?: readonly SocketAddress[],
    signal?: AbortSignal,
  ): number | Promise<number>;
  /** Ends our side of a stream. */
  shutdownWrite?(): void | Promise<void>;
  /**
   * Stops reporting data until `resume`. If an engine lacks it, datagrams are dropped when the queue is full.
   */
  pause?(): void;
  /** Starts reporting data again after `pause`. */
  resume?(): void;
  /** Called when a read finds nothing queued. For speed, an engine may report more data during this call. */
  pull?(): void;
  /**
   * `false` while a socket with a connected policy still needs `connect`. If absent, it counts as connected.
   */
  readonly connected?: boolean;
  /**
   * Connects to `address`. If the program gave a host name, `request` has that name and its other addresses.
   */
  connect?(address: SocketAddress, request: ConnectRequest): void | Promise<void>;
  /** Gives up the `connect` in progress. Without it, cancelling a connect terminates the socket. */
  cancelConnect?(): void;
  /**
   * The peer's address, which must be of the class that the policy names. Otherwise `acceptFrom` drops the
   * client, and fails with an `EPROTO` that names the engine.
   */
  peer?(): SocketAddress;
  /**
   * Set this if closing with unread input resets the connection, as on TCP. `close()` then waits briefly for
   * the peer's end, so that the peer does not lose what was written.
   */
  readonly resetsOnClose?: boolean;
  /** @internal Reports some of the kernel's input during this call. Returns `false` if the engine cannot. */
  [CATCH_UP]?(): boolean;
  /** @internal A number that changes whenever more of the write in progress has left. */
  readonly [PROGRESS]?: number | undefined;
  /**
   * @internal Calls `notify` if the connection fails, even while nobody reads. Returns whether it can do so.
   */
  [WATCH_FAILURE]?(notify: (error: Error) => void): boolean;
  /**
   * @internal Copies the kernel's input without consuming it, while `HOLD` is on. If there is none, it
   * returns `undefined`, and later calls `wake` or reports the end.
   */
  [PEEK]?: ((limit: number, wake: () => void) => Buffer | undefined) | undefined;
  /** @internal A synchronous `write` for a datagram, which keeps no reference to `data`. */
  [TRY_WRITE]?(data: Uint8Array, to?: SocketAddress): boolean;
  /**
   * @internal The error with which the peer refused the connection after our writes had finished, as a TLS
   * server can. `close` fails with it, unless another call has reported it.
   */
  readonly [REFUSAL]?: Error | undefined;
}

/** How a server engine reports to its handle. */
export interface ServerEvents extends EngineEvents {
  /** A client has connected. Its engine is started when it is accepted. */
  client(engine: ClientEngine): void;
  /** Reports a non-fatal error, which one `accept` then fails with. */
  error(error: unknown): void;
}

/** The engine of a listening socket. */
export interface ServerEngine extends Engine {
  /** Called once, before anything else. The engine reports to `events` from then on. */
  start(events: ServerEvents): void;
  /** Starts listening. `backlog` is how many connections may wait to be accepted. */
  listen(backlog: number): void | Promise<void>;
  /** `true` if the socket was listening before the engine got it. */
  readonly listening?: boolean;
  /**
   * Stops reporting clients until `resume`. If an engine lacks it, clients are dropped when the queue is
   * full.
   */
  pause?(): void;
  /** Starts reporting clients again after `pause`. */
  resume?(): void;
}
