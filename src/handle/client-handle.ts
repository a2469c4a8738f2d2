import { constants } from 'node:buffer';
import type { SocketAddress } from '../address/index.js';
import {
  checkArray,
  checkInteger,
  checkOptions,
  outOfRange,
  toBytes,
  wrongType,
} from '../common/arguments.js';
import type { WaitOptions } from '../common/signal.js';
import { failure } from '../engine/socket-error.js';
import { signalOf } from './cancellation.js';
import type { ClientBody } from './client-body.js';
import type { ClientInput, Message } from './client-input.js';
import { type DatagramInput, MANY } from './datagram-input.js';
import { refuse } from './fairness.js';
import { addressOrText, type HostAndPort } from './given-address.js';
import { Handle } from './handle.js';
import type { Lease } from './lease.js';
import { DEFAULT_READ_UNTIL_LIMIT } from './limits.js';
import type { Datagram, OutgoingDatagram, ReadOptions, WriteInput } from './members.js';
import type { DelimiterSearch, StreamInput } from './stream-input.js';
import {
  CONNECTED,
  DATAGRAM,
  HAS_CONNECT,
  HAS_PEER,
  READABLE,
  STREAM,
  UNCONNECTED,
  WRITABLE,
} from './traits.js';

// The `Take` function of each kind of read. They are shared, so that a read does not allocate a closure.
const take = {
  read: (input: ClientInput, limit: number) => input.read(limit),
  peek: (input: ClientInput, limit: number) => input.peek(limit),
  readInto: (input: ClientInput, target: Uint8Array) => input.readInto(target),
  message: (input: ClientInput, limit: number) => input.readMessage(limit),
  ready: (input: ClientInput) => input.ready || undefined,
  exactly: (input: StreamInput, count: number) => input.readExactly(count),
  until: (input: StreamInput, search: DelimiterSearch) => input.readUntil(search),
  many: (input: DatagramInput) => input.readMany(),
  from: (input: DatagramInput, limit: number) => input.readFrom(limit),
  manyFrom: (input: DatagramInput) => input.readManyFrom(),
};

const FROM = READABLE | UNCONNECTED;

/** A client handle at run time. `members.ts` documents each member. */
export class ClientHandle extends Handle<ClientBody> {
  get role(): 'client' {
    return 'client';
  }

  /** Implements `SocketFacet.readMessage`. */
  static async readMessage(handle: ClientHandle, options: ReadOptions | undefined): Promise<Message | null> {
    ClientHandle.checkIO(handle, READABLE, 'read');
    return handle.body.input.request(handle.lease, signalOf(options), take.message, limitOf(options));
  }

  /** Checks the policy, and gives `relay` and `sendFile` the handle's internals. */
  static partsFor(handle: ClientHandle, needs: number, member: string): { body: ClientBody; lease: Lease } {
    Handle.permit(handle, needs, member);
    return { body: handle.body, lease: handle.lease };
  }

  /** Implements `BSDSocketProtocol.peek`. */
  static peek(handle: ClientHandle, options: ReadOptions | undefined): Promise<Buffer | null> {
    try {
      ClientHandle.checkIO(handle, READABLE, 'peek');
      return handle.body.input.requestWithoutAsking(
        handle.lease,
        signalOf(options),
        take.peek,
        limitOf(options),
      );
    } catch (error) {
      return refuse(error);
    }
  }

  connect(address: SocketAddress | string | HostAndPort, options?: WaitOptions): Promise<void> {
    try {
      Handle.check(this, CONNECTED | HAS_CONNECT, 'connect');
      return this.body.connect(this.lease, signalOf(options), addressOrText('connect', address, this.policy));
    } catch (error) {
      return refuse(error);
    }
  }

  peer(): SocketAddress {
    Handle.check(this, CONNECTED | HAS_PEER, 'peer');
    return this.body.peer();
  }

  read(options?: ReadOptions): Promise<Buffer | null> {
    try {
      ClientHandle.checkIO(this, READABLE, 'read');
      return this.body.input.request(this.lease, signalOf(options), take.read, limitOf(options));
    } catch (error) {
      return refuse(error);
    }
  }

  tryRead(options?: ReadOptions): Buffer | null | undefined {
    ClientHandle.checkIO(this, READABLE, 'tryRead');
    return this.body.input.askNow().takeNow(take.read, limitOf(options));
  }

  readInto(buffer: ArrayBufferView | ArrayBufferLike, options?: WaitOptions): Promise<number | null> {
    try {
      ClientHandle.checkIO(this, READABLE, 'readInto');
      if (typeof buffer === 'string') throw wrongType('buffer', 'a Uint8Array', buffer);
      const target = toBytes('buffer', buffer);
      if (target.length === 0 && this.body.isStream) {
        throw outOfRange('buffer', 'at least 1 byte long', 0);
      }
      return this.body.input.request(this.lease, signalOf(options), take.readInto, target);
    } catch (error) {
      return refuse(error);
    }
  }

  readable(): boolean {
    Handle.permit(this, READABLE, 'readable');
    return !this.closed && this.body.input.askNow().takeNow(take.ready, undefined) === true;
  }

  async waitReadable(options?: WaitOptions): Promise<void> {
    try {
      ClientHandle.checkIO(this, READABLE, 'waitReadable');
      await this.body.input.request(this.lease, signalOf(options), take.ready, undefined);
    } catch (error) {
      await refuse(error);
    }
  }

  available(): number {
    return this.readable() ? this.body.input.available : 0;
  }

  [Symbol.asyncIterator](): AsyncIterableIterator<Buffer> {
    Handle.permit(this, READABLE, 'for await');
    return this.iterate(() => this.read());
  }

  readExactly(count: number, options?: WaitOptions): Promise<Buffer | null> {
    try {
      ClientHandle.checkIO(this, READABLE | STREAM, 'readExactly');
      return this.body.bytes.request(
        this.lease,
        signalOf(options),
        take.exactly,
        checkInteger('count', count, 0, constants.MAX_LENGTH),
      );
    } catch (error) {
      return refuse(error);
    }
  }

  readUntil(delimiter: WriteInput, options?: ReadOptions): Promise<Buffer | null> {
    try {
      ClientHandle.checkIO(this, READABLE | STREAM, 'readUntil');
      const bytes = toBytes('delimiter', delimiter);
      if (bytes.length === 0) throw outOfRange('delimiter', 'at least 1 byte long', '');
      const limit = limitOf(options, DEFAULT_READ_UNTIL_LIMIT);
      return this.body.bytes.request(this.lease, signalOf(options), take.until, {
        delimiter: bytes,
        limit,
        from: 0,
      });
    } catch (error) {
      return refuse(error);
    }
  }

  eof(): boolean {
    Handle.permit(this, READABLE | STREAM, 'eof');
    const { input } = this.body;
    if (!this.closed) input.askNow();
    return input.endedCleanly && input.queuedBytes === 0 && !input.discarded;
  }

  readMany(options?: WaitOptions): Promise<Buffer[] | null> {
    try {
      ClientHandle.checkIO(this, READABLE | DATAGRAM, 'readMany');
      return this.body.datagrams.request(this.lease, signalOf(options), take.many, MANY);
    } catch (error) {
      return refuse(error);
    }
  }

  get dropped(): number {
    Handle.permit(this, READABLE | DATAGRAM, 'dropped');
    return this.body.datagrams.dropped;
  }

  readFrom(options?: ReadOptions): Promise<Datagram> {
    try {
      Handle.check(this, FROM, 'readFrom');
      return this.body.datagrams.request(this.lease, signalOf(options), take.from, limitOf(options));
    } catch (error) {
      return refuse(error);
    }
  }

  tryReadFrom(options?: ReadOptions): Datagram | undefined {
    Handle.check(this, FROM, 'tryReadFrom');
    return this.body.datagrams.askNow().takeNow(take.from, limitOf(options));
  }

  readManyFrom(options?: WaitOptions): Promise<Datagram[]> {
    try {
      Handle.check(this, FROM, 'readManyFrom');
      return this.body.datagrams.request(this.lease, signalOf(options), take.manyFrom, MANY);
    } catch (error) {
      return refuse(error);
    }
  }

  datagrams(options?: WaitOptions): AsyncIterableIterator<Datagram> {
    Handle.permit(this, FROM, 'datagrams');
    return this.iterate(() => this.readFrom(options));
  }

  writable(): boolean {
    Handle.permit(this, WRITABLE, 'writable');
    const { output, needsConnect } = this.body;
    return !this.closed && !needsConnect && !output.ended && output.ready;
  }

  waitWritable(options?: WaitOptions): Promise<void> {
    try {
      ClientHandle.checkIO(this, WRITABLE, 'waitWritable');
      return this.body.output.wait(this.lease, signalOf(options));
    } catch (error) {
      return refuse(error);
    }
  }

  write(data: WriteInput, options?: WaitOptions): Promise<void> {
    try {
      ClientHandle.checkIO(this, WRITABLE | CONNECTED, 'write');
      const bytes = toBytes('data', data);
      return this.body.output.write(this.lease, signalOf(options), bytes);
    } catch (error) {
      return refuse(error);
    }
  }

  tryWrite(data: WriteInput): boolean {
    ClientHandle.checkIO(this, WRITABLE | CONNECTED | DATAGRAM, 'tryWrite');
    return this.body.output.tryWrite(this.lease, toBytes('data', data));
  }

  writeMany(list: readonly WriteInput[], options?: WaitOptions): Promise<void> {
    try {
      ClientHandle.checkIO(this, WRITABLE | CONNECTED, 'writeMany');
      const items = checkArray('list', list).slice() as Uint8Array[];
      for (let index = 0; index < items.length; index++) {
        if (!(items[index] instanceof Uint8Array)) items[index] = toBytes(`list[${index}]`, items[index]);
      }
      return this.body.output.writeMany(this.lease, signalOf(options), items);
    } catch (error) {
      return refuse(error);
    }
  }

  writeTo(address: SocketAddress | string, data: WriteInput, options?: WaitOptions): Promise<void> {
    try {
      Handle.check(this, WRITABLE | UNCONNECTED, 'writeTo');
      const to = this.body.traits.toAddress(address);
      const bytes = toBytes('data', data);
      return this.body.output.write(this.lease, signalOf(options), bytes, to);
    } catch (error) {
      return refuse(error);
    }
  }

  tryWriteTo(address: SocketAddress | string, data: WriteInput): boolean {
    Handle.check(this, WRITABLE | UNCONNECTED | DATAGRAM, 'tryWriteTo');
    const to = this.body.traits.toAddress(address);
    return this.body.output.tryWrite(this.lease, toBytes('data', data), to);
  }

  writeManyTo(
    list: readonly OutgoingDatagram<SocketAddress, WriteInput>[],
    options?: WaitOptions,
  ): Promise<void> {
    try {
      Handle.check(this, WRITABLE | UNCONNECTED, 'writeManyTo');
      const items: Uint8Array[] = [];
      const targets: SocketAddress[] = [];
      let given: unknown;
      let target: SocketAddress | undefined;
      for (const item of checkArray('list', list)) {
        if (item?.to === undefined) throw wrongType(`list[${items.length}]`, 'an object { data, to }', item);
        const { data, to } = item;
        // Consecutive datagrams to one destination share one address object, so engines can compare by
        // identity.
        if (to !== given) target = this.body.traits.toAddress(to);
        given = to;
        targets.push(target as SocketAddress);
        items.push(data instanceof Uint8Array ? data : toBytes(`list[${items.length}].data`, data));
      }
      return this.body.output.writeMany(this.lease, signalOf(options), items, targets);
    } catch (error) {
      return refuse(error);
    }
  }

  shutdownWrite(options?: WaitOptions): Promise<void> {
    try {
      ClientHandle.checkIO(this, WRITABLE | STREAM, 'shutdownWrite');
      return this.body.output.shutdown(this.lease, signalOf(options));
    } catch (error) {
      return refuse(error);
    }
  }

  /** Like `Handle.check`, but also throws `ENOTCONN` if the socket has yet to connect. */
  static checkIO(handle: ClientHandle, needs: number, member: string): void {
    Handle.check(handle, needs, member);
    if (handle.body.needsConnect) throw failure('ENOTCONN', member);
  }
}

function limitOf(options: ReadOptions | undefined, fallback = Number.POSITIVE_INFINITY): number {
  if (options === undefined) return fallback;
  checkOptions(options);
  if (options.limit === undefined) return fallback;
  if (options.limit === Number.POSITIVE_INFINITY) return options.limit;
  return checkInteger('limit', options.limit, 1);
}
