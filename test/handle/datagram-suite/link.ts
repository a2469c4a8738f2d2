import { setImmediate } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import { type DatagramRow, owned } from '../../support/datagram-pairs.ts';

export const CLOSED = { code: 'ERR_SOCKET_CLOSED' };

/** Opens a row's pair for the current test, with helpers that hide how its protocol sends. */
export async function openLink(row: DatagramRow, options = {}) {
  const pair = await row.open(options);
  const sender = owned(pair.sender);
  const receiver = owned(pair.receiver);
  const to = row.connected ? undefined : (pair.to ?? receiver.local());
  const from = row.connected ? undefined : (pair.from ?? sender.local());

  const wrap = (payload) => (row.wrap ? row.wrap(Buffer.from(payload)) : payload);
  const unwrap = (datagram) => (row.unwrap ? row.unwrap(datagram) : datagram);
  const text = (datagram) => unwrap(datagram).toString();
  const write = (data, options?) =>
    row.connected ? sender.write(data, options) : sender.writeTo(to, data, options);
  const writeMany = (list, options?) =>
    row.connected
      ? sender.writeMany(list, options)
      : sender.writeManyTo(Array.isArray(list) ? list.map((data) => ({ data, to })) : list, options);
  const send = (payload, options?) => write(wrap(payload), options);
  const sendMany = (payloads, options?) => writeMany(payloads.map(wrap), options);
  const receive = async () => text(await receiver.read());

  return {
    sender,
    receiver,
    to,
    from,
    wrap,
    unwrap,
    text,
    /** These two pass their argument on as it is; `send` and `sendMany` wrap it. */
    write,
    writeMany,
    send,
    sendMany,
    receive,
    async receiveMany(count: number) {
      const texts: string[] = [];
      while (texts.length < count) texts.push(await receive());
      return texts;
    },
    /** Sends one payload, and waits until it is in the receiver's queue. */
    async queue(payload) {
      await send(payload);
      await receiver.waitReadable();
    },
    /** Shows that the pair still works, and that nothing was on its way. */
    async expectIdle() {
      await send('marker');
      expect(await receive()).toBe('marker');
    },
  };
}

export const numbered = (count: number) => Array.from({ length: count }, (_, index) => `datagram ${index}`);

/** Bytes in which a shifted or repeated part shows. */
export const pattern = (size: number) =>
  Buffer.alloc(
    size,
    Uint8Array.from({ length: 251 }, (_, i) => i + 1),
  );

/** The reason for a rejection. It takes a promise, so a synchronous throw fails the test. */
export function failure(promise: Promise<unknown>) {
  return promise.then(
    () => expect.unreachable('expected a rejection'),
    (error) => error,
  );
}

/** Whether the promise is still pending after the event loop has polled. */
export async function isPending(promise: Promise<unknown>) {
  const settled = promise.then(
    () => false,
    () => false,
  );
  return Promise.race([settled, setImmediate().then(() => setImmediate(true))]);
}

/** For changes that have no event, such as a drop. */
export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 10_000, interval: 2 });

export function expectWrongArgument(error, name: RegExp) {
  expect(error).toSatisfy((value) => value instanceof TypeError || value instanceof RangeError);
  expect(error.message).toMatch(name);
}

/** Every way to wait for input that the row has, by name. */
export function waitingReads(row: DatagramRow) {
  return Object.entries({
    read: (handle, options?) => handle.read(options),
    readInto: (handle, options?) => handle.readInto(Buffer.alloc(2048), options),
    readMany: (handle, options?) => handle.readMany(options),
    waitReadable: (handle, options?) => handle.waitReadable(options),
    ...(!row.connected && {
      readFrom: (handle, options?) => handle.readFrom(options),
      readManyFrom: (handle, options?) => handle.readManyFrom(options),
    }),
  });
}
