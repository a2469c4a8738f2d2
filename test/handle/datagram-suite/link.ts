import { expect } from 'vitest';
import { owned } from '../../support/cleanup.ts';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { take } from '../../support/reading.ts';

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
    receiveMany: async (count: number) => (await take(receiver, count)).map(text),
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
