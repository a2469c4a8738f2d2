// The members of handles, in the groups that a policy permits or forbids together.

import type { SocketAddress } from '../address/index.js';
import type { WaitOptions } from '../common/signal.js';
import type { Bytes } from '../engine/read-bytes.js';

/** Bytes, or a string that is sent as UTF-8. */
export type WriteData = Uint8Array | string;

/** Anything that can be written: a {@link WriteData}, an `ArrayBuffer`, or any view of one. */
export type WriteInput = WriteData | ArrayBufferView | ArrayBufferLike;

export type { Bytes };

/** The options of `read`, `readFrom` and `readUntil`. */
export interface ReadOptions extends WaitOptions {
  /**
   * The most bytes to return, at least 1. A `read` on a stream returns at most this many. A larger datagram
   * or `readUntil` result fails with `EMSGSIZE`, and stays queued for a call with a larger limit.
   */
  readonly limit?: number | undefined;
}

/** A datagram that was received, with its sender. */
export interface Datagram<Address extends SocketAddress = SocketAddress> {
  /** The payload, which may be empty. */
  readonly data: Bytes;
  /** The sender's address. */
  readonly from: Address;
}

/** A datagram for `writeManyTo`. */
export interface OutgoingDatagram<Address extends SocketAddress = SocketAddress, Data = WriteData> {
  /** The payload. */
  readonly data: Data;
  /** The destination, as an address or its text. Host names are not resolved. */
  readonly to: Address | string;
}

/** A snapshot of a socket as plain data. Each kind of socket has the fields that apply to it. */
export interface SocketState {
  /** The name of the protocol class. */
  readonly protocol: string;
  /**
   * Whether the socket runs on Node's built-ins or on the binding. Absent for others, such as memory pairs.
   */
  readonly engine?: 'node' | 'native';
  /** `'open'` means that the socket is neither connected nor listening. */
  readonly status: 'open' | 'connected' | 'listening' | 'closing' | 'closed';
  /** How many handles on the socket have not been released. */
  readonly handles: number;
  /** The socket's own address, as text. */
  readonly local?: string;
  /** The peer's address, as text. */
  readonly peer?: string;
  /** How many calls are waiting for input. */
  readonly pendingReads?: number;
  /** How many writes, and calls that wait for writes, have not finished. */
  readonly pendingWrites?: number;
  /** How many calls are waiting for a client. */
  readonly pendingAccepts?: number;
  /** How many bytes have arrived and have not been read yet. */
  readonly queuedBytes?: number;
  /** How many bytes have arrived in total, whether or not the program has read them. */
  readonly bytesRead?: number;
  /** How many bytes of writes the kernel has taken. */
  readonly bytesWritten?: number;
  /** The total size of the unfinished writes. Items of a batch that have been sent do not count. */
  readonly unsentBytes?: number;
  /** How many datagrams have arrived and have not been read yet. */
  readonly queuedDatagrams?: number;
  /** How many clients are queued for `accept`. */
  readonly queuedClients?: number;
  /** How many datagrams or clients were dropped. */
  readonly dropped?: number;
  /** Whether the input has ended, so that nothing more will arrive. */
  readonly readEnded?: boolean;
  /** Whether `shutdownWrite` has been called. */
  readonly writeEnded?: boolean;
}

/** The members of a readable handle. `End` is `null` on a connected socket, and `never` otherwise. */
export interface Reads<End> {
  /**
   * Reads one datagram, which may be empty, or the 1 to `limit` bytes of a stream that have arrived.
   *
   * Returns `null` once the peer has ended the connection. The type includes `null` on every connected
   * socket, but connected UDP has no end and never returns it. A reset that follows the peer's end does not
   * change that result: only a write or `waitClosed` reports it.
   */
  read(options?: ReadOptions): Promise<Bytes | End>;
  /** Like `read`, but returns `undefined` instead of waiting. It never overtakes a read that is waiting. */
  tryRead(options?: Pick<ReadOptions, 'limit'>): Bytes | End | undefined;
  /**
   * Like `read`, but copies into `buffer` and returns the number of bytes. A datagram that does not fit fails
   * with `EMSGSIZE` and stays queued. On a stream, an empty buffer is a `RangeError`.
   */
  readInto(buffer: ArrayBufferView | ArrayBufferLike, options?: WaitOptions): Promise<number | End>;
  /**
   * Whether a `read` would finish at once, with data, the end or an error. It is `false` while an earlier
   * read is waiting, because whatever arrives belongs to that read.
   */
  readable(): boolean;
  /** Waits until `readable()`, and consumes nothing. */
  waitReadable(options?: WaitOptions): Promise<void>;
  /**
   * The number of queued bytes on a stream, or the size of the next datagram. It is 0 while an earlier read
   * is waiting.
   */
  available(): number;
  /**
   * Reads until the peer ends the connection or the handle is closed. On a stream, `eof()` then tells which
   * it was. Leaving the loop with `break` leaves the socket open.
   */
  [Symbol.asyncIterator](): AsyncIterableIterator<Bytes>;
}

/** The further members of a readable stream. */
export interface StreamReads {
  /**
   * Reads exactly `count` bytes, or returns `null` if the stream has ended and nothing is left. If it ends
   * after fewer bytes, the call fails with `ERR_UNEXPECTED_EOF`, and `read` still returns those bytes.
   */
  readExactly(count: number, options?: WaitOptions): Promise<Bytes | null>;
  /**
   * Reads up to and including `delimiter`. It fails with `EMSGSIZE` if there is no delimiter within `limit`
   * bytes, which is 1 MiB by default. It treats the end of the stream as `readExactly` does.
   */
  readUntil(delimiter: WriteInput, options?: ReadOptions): Promise<Bytes | null>;
  /**
   * Whether the peer has ended the stream cleanly and all of it has been read. It stays `false` if the
   * connection failed, or if our side closed before it had read everything.
   */
  eof(): boolean;
}

/** The further members of a readable datagram socket. */
export interface DatagramReads<End> {
  /** Waits for a datagram, and then returns all that are queued. */
  readMany(options?: WaitOptions): Promise<Bytes[] | End>;
  /**
   * How many datagrams polysock has dropped, for example because the handle's queue was full. Those that the
   * kernel dropped do not count.
   */
  readonly dropped: number;
}

/** The further members of a readable unconnected socket. */
export interface UnconnectedReads<Address extends SocketAddress> {
  /** Like `read`, but returns the datagram together with its sender. */
  readFrom(options?: ReadOptions): Promise<Datagram<Address>>;
  /** Like `readFrom`, but returns `undefined` instead of waiting. */
  tryReadFrom(options?: Pick<ReadOptions, 'limit'>): Datagram<Address> | undefined;
  /** Waits for a datagram, and then returns all that are queued, each with its sender. */
  readManyFrom(options?: WaitOptions): Promise<Datagram<Address>[]>;
  /** Repeats `readFrom` for a `for await` loop, which ends when the handle is closed. */
  datagrams(options?: WaitOptions): AsyncIterableIterator<Datagram<Address>>;
}

/** The members of every writable handle. */
export interface Writes {
  /** Whether a write would start at once. */
  writable(): boolean;
  /** Waits until the earlier writes are out and there is room for another. */
  waitWritable(options?: WaitOptions): Promise<void>;
}

/** The further members of a writable connected socket. */
export interface ConnectedWrites {
  /**
   * Sends `data`, and resolves once the kernel has taken all of it. The data is not copied, so leave it
   * unchanged until then. Cancelling a stream write that has started terminates the socket.
   */
  write(data: WriteInput, options?: WaitOptions): Promise<void>;
  /**
   * Writes the items in order, with no other write in between, and stops at the first failure. On a datagram
   * socket each item is one datagram, and the error's `written` says how many were sent.
   */
  writeMany(list: readonly WriteInput[], options?: WaitOptions): Promise<void>;
}

/** The further members of a writable unconnected socket. */
export interface UnconnectedWrites<Address extends SocketAddress> {
  /**
   * Sends one datagram to `address`, and resolves once the kernel has taken it. The data is not copied, so
   * leave it unchanged until then.
   */
  writeTo(address: Address | string, data: WriteInput, options?: WaitOptions): Promise<void>;
  /**
   * Sends the datagrams in order, with no other write in between, and stops at the first failure. The error's
   * `written` then says how many were sent.
   */
  writeManyTo(list: readonly OutgoingDatagram<Address, WriteInput>[], options?: WaitOptions): Promise<void>;
}

/** The further members of a writable, connected datagram socket. */
export interface ConnectedDatagramWrites {
  /**
   * Sends one datagram synchronously, so it works even just before `process.exit()`, and `data` may be reused
   * at once. Returns `false` and sends nothing if there is no room or an earlier write is unfinished. In that
   * case, await `waitWritable()` and try again.
   *
   * It never yields to the event loop, so a long burst can overrun a receiver. Node's UDP engine and framed
   * streams may learn of a failure only later, and the next call then reports it.
   */
  tryWrite(data: WriteInput): boolean;
}

/** The further members of a writable, unconnected datagram socket. */
export interface UnconnectedDatagramWrites<Address extends SocketAddress> {
  /**
   * Sends one datagram to `address` synchronously, so it works even just before `process.exit()`, and `data`
   * may be reused at once. Returns `false` and sends nothing if there is no room or an earlier write is
   * unfinished. In that case, await `waitWritable()` and try again.
   *
   * It never yields to the event loop, so a long burst can overrun a receiver. Node's UDP engine may learn of
   * a failure only later, and the next call then reports it.
   */
  tryWriteTo(address: Address | string, data: WriteInput): boolean;
}

/** The further members of a writable stream. */
export interface StreamWrites {
  /**
   * Ends our side of the stream once the earlier writes have been sent. Reading goes on, and later writes
   * fail with `EPIPE`. Cancelling stops only the wait: our side still ends.
   */
  shutdownWrite(options?: WaitOptions): Promise<void>;
}

/** The member of a socket that can be bound. */
export interface Binds<Address> {
  /** Gives the socket its local address. Text, or on IP sockets `{ host, port }`, may hold a host name. */
  bind(address: Address | string, options?: WaitOptions): Promise<void>;
}

/** The member of a socket that has an address of its own. */
export interface HasLocal<Address> {
  /** The socket's own address. */
  local(): Address;
}

/** The member of a socket that can connect. */
export interface Connects<Address> {
  /** Connects to the peer. Text, or on IP sockets `{ host, port }`, may name a host, whose addresses are tried in turn. */
  connect(address: Address | string, options?: WaitOptions): Promise<void>;
}

/** The member of a socket whose peer has an address. */
export interface HasPeer<Address> {
  /** The peer's address. Throws `ENOTCONN` if the socket has not connected yet. */
  peer(): Address;
}

/** The members of a socket that has kernel buffers. */
export interface Buffers {
  /** The size of the kernel's receive buffer (`SO_RCVBUF`), in bytes. Linux caps and doubles what you set. */
  rcvbuf: number;
  /** The size of the kernel's send buffer (`SO_SNDBUF`), in bytes. Linux caps and doubles what you set. */
  sndbuf: number;
}

/** The members of a server handle. */
export interface Accepts<Client, Address> {
  /**
   * Starts listening, unless the server already does. `backlog` is the length of the kernel's queue of
   * connections, 511 by default. Fails with `EDESTADDRREQ` if the server has not been bound.
   */
  listen(backlog?: number, options?: WaitOptions): Promise<void>;
  /** Waits for the next client. Fails with `EINVAL` if the server is not listening. */
  accept(options?: WaitOptions): Promise<Client>;
  /** Like `accept`, but returns the client together with its address. */
  acceptFrom(options?: WaitOptions): Promise<{ client: Client; from: Address }>;
  /** Whether a client, or an error, is queued for `accept`. One that the kernel still holds does not count. */
  acceptable(): boolean;
  /** Waits until `acceptable()`, and leaves the client to `accept`. */
  waitAcceptable(options?: WaitOptions): Promise<void>;
  /** How many clients were reset because the queue of unaccepted ones was full. */
  readonly dropped: number;
  /** Accepts clients until the handle is closed. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Client>;
}
