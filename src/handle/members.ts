// The members of handles, in the groups that a policy permits or forbids together.

import type { SocketAddress } from '../address/index.js';
import type { WaitOptions } from '../common/signal.js';

/** Bytes, or a string that stands for its UTF-8. */
export type WriteData = Uint8Array | string;

/** All that can be written: `WriteData`, an `ArrayBuffer`, or any view of one. */
export type WriteInput = WriteData | ArrayBufferView | ArrayBufferLike;

// biome-ignore-start lint/suspicious: no other backing store suits both web APIs and a plain `Buffer`.
/** @ts-ignore Older versions of `@types/node` have no type parameter here, and `Bytes` then does without. */
type BufferOfAnyStore = Buffer<any>;

/** A `Buffer` that was read. Unlike a plain one, it also fits `Blob`, `Response` and WebCrypto. */
export type Bytes = ReturnType<typeof Buffer.alloc>['buffer'] extends ArrayBuffer
  ? BufferOfAnyStore
  : Buffer & { readonly buffer: any };
// biome-ignore-end lint/suspicious: as above

/** The options of `read`, `readFrom` and `readUntil`. */
export interface ReadOptions extends WaitOptions {
  /** The most bytes to give. A larger datagram or item is an `EMSGSIZE` error, and stays queued. */
  readonly limit?: number | undefined;
}

/** A datagram that was received, with its sender. */
export interface Datagram<Address extends SocketAddress = SocketAddress> {
  readonly data: Bytes;
  readonly from: Address;
}

/** A datagram for `writeManyTo`. */
export interface OutgoingDatagram<Address extends SocketAddress = SocketAddress, Data = WriteData> {
  readonly data: Data;
  readonly to: Address | string;
}

/** A snapshot of a socket as plain data. Each kind of socket has the fields that apply to it. */
export interface SocketState {
  /** The name of the protocol class. */
  readonly protocol: string;
  /** What the socket runs on. Absent where it is neither, as in memory. */
  readonly engine?: 'node' | 'native';
  readonly status: 'open' | 'connected' | 'listening' | 'closing' | 'closed';
  /** Handles that have not been released. */
  readonly handles: number;
  readonly local?: string;
  readonly peer?: string;
  readonly pendingReads?: number;
  readonly pendingWrites?: number;
  readonly pendingAccepts?: number;
  readonly queuedBytes?: number;
  /** How many bytes have arrived. */
  readonly bytesRead?: number;
  /** How many bytes of writes the kernel has taken. */
  readonly bytesWritten?: number;
  /** The size of the writes, or the items of a batch, that have not finished. */
  readonly unsentBytes?: number;
  readonly queuedDatagrams?: number;
  readonly queuedClients?: number;
  readonly dropped?: number;
  readonly readEnded?: boolean;
  readonly writeEnded?: boolean;
}

export interface Reads<End> {
  /** One datagram, or 1 to `limit` bytes of a stream. Gives `null` at the end of a connection. */
  read(options?: ReadOptions): Promise<Bytes | End>;
  /** Like `read`, but gives `undefined` instead of waiting. */
  tryRead(options?: Pick<ReadOptions, 'limit'>): Bytes | End | undefined;
  /** Like `read`, into the caller's buffer. Gives the number of bytes. */
  readInto(buffer: ArrayBufferView | ArrayBufferLike, options?: WaitOptions): Promise<number | End>;
  /** Whether a `read` would finish at once, with data, the end or an error. */
  readable(): boolean;
  /** Waits until `readable()`, and consumes nothing. */
  waitReadable(options?: WaitOptions): Promise<void>;
  /** How many bytes a `read` would give at once. */
  available(): number;
  /** Reads until the end, or until the handle is closed. Leaving the loop closes nothing. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Bytes>;
}

export interface StreamReads {
  /** Exactly `count` bytes, or `null` at a clean end. An end in between is `ERR_UNEXPECTED_EOF`. */
  readExactly(count: number, options?: WaitOptions): Promise<Bytes | null>;
  /** The bytes up to and including `delimiter`, 1 MiB at most by default. Ends like `readExactly`. */
  readUntil(delimiter: WriteInput, options?: ReadOptions): Promise<Bytes | null>;
  /** Whether the peer has ended the stream and all of it has been read. Closing early does not count. */
  eof(): boolean;
}

export interface DatagramReads<End> {
  /** All datagrams that are queued, and at least one. */
  readMany(options?: WaitOptions): Promise<Bytes[] | End>;
  /** How many datagrams were dropped because this socket's queue was full. */
  readonly dropped: number;
}

export interface UnconnectedReads<Address extends SocketAddress> {
  /** One datagram with its sender. */
  readFrom(options?: ReadOptions): Promise<Datagram<Address>>;
  /** Like `readFrom`, but gives `undefined` instead of waiting. */
  tryReadFrom(options?: Pick<ReadOptions, 'limit'>): Datagram<Address> | undefined;
  /** All datagrams that are queued, and at least one, with their senders. */
  readManyFrom(options?: WaitOptions): Promise<Datagram<Address>[]>;
  /** `readFrom` for `for await`. Ends when the handle is closed. */
  datagrams(options?: WaitOptions): AsyncIterableIterator<Datagram<Address>>;
}

export interface Writes {
  /** Whether a write would start at once. */
  writable(): boolean;
  /** Waits until the earlier writes are out and there is room for another. */
  waitWritable(options?: WaitOptions): Promise<void>;
}

export interface ConnectedWrites {
  /** Resolves once the kernel has all of `data`, which may then be reused. */
  write(data: WriteInput, options?: WaitOptions): Promise<void>;
  /** Writes each item in turn, with nothing in between, and stops at the first that fails. */
  writeMany(list: readonly WriteInput[], options?: WaitOptions): Promise<void>;
}

export interface UnconnectedWrites<Address extends SocketAddress> {
  /** Sends one datagram. Resolves once the kernel has it. */
  writeTo(address: Address | string, data: WriteInput, options?: WaitOptions): Promise<void>;
  /** Sends each datagram in turn, and stops at the first that fails. */
  writeManyTo(list: readonly OutgoingDatagram<Address, WriteInput>[], options?: WaitOptions): Promise<void>;
}

export interface ConnectedDatagramWrites {
  /** Sends one datagram within the call. Gives `false`, and sends nothing, where `write` would wait. */
  tryWrite(data: WriteInput): boolean;
}

export interface UnconnectedDatagramWrites<Address extends SocketAddress> {
  /** Sends one datagram within the call. Gives `false`, and sends nothing, where `writeTo` would wait. */
  tryWriteTo(address: Address | string, data: WriteInput): boolean;
}

export interface StreamWrites {
  /** Ends our side once the earlier writes are out. Reading goes on. Cancelling only stops the wait. */
  shutdownWrite(options?: WaitOptions): Promise<void>;
}

export interface Binds<Address> {
  /** Gives the socket its local address. Text may hold a host name. */
  bind(address: Address | string, options?: WaitOptions): Promise<void>;
}

export interface HasLocal<Address> {
  /** The socket's own address. */
  local(): Address;
}

export interface Connects<Address> {
  /** Connects to the peer. Text may hold a host name, whose addresses are tried in turn. */
  connect(address: Address | string, options?: WaitOptions): Promise<void>;
}

export interface HasPeer<Address> {
  /** The peer's address. */
  peer(): Address;
}

export interface Buffers {
  /** `SO_RCVBUF`, in bytes. Linux doubles what is set, and caps it. */
  rcvbuf: number;
  /** `SO_SNDBUF`, in bytes. Linux doubles what is set, and caps it. */
  sndbuf: number;
}

export interface Accepts<Client, Address> {
  /** Starts listening, unless the server already does. */
  listen(backlog?: number, options?: WaitOptions): Promise<void>;
  /** The next client. */
  accept(options?: WaitOptions): Promise<Client>;
  /** The next client with its address. */
  acceptFrom(options?: WaitOptions): Promise<{ client: Client; from: Address }>;
  /** Whether a client, or an error, is queued for `accept`. One that the kernel still holds does not count. */
  acceptable(): boolean;
  /** Waits until `acceptable()`, and leaves the client to `accept`. */
  waitAcceptable(options?: WaitOptions): Promise<void>;
  /** How many clients were reset because the queue of unaccepted ones was full. */
  readonly dropped: number;
  /** Accepts until the handle is closed. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Client>;
}
