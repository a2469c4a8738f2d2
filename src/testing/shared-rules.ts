import { setImmediate } from 'node:timers/promises';
import type { Connected } from './handles.js';
import type { Settings } from './options.js';
import { expectSocketError, rejection, writeUntilStalled } from './probes.js';
import type { RuleDefinition } from './rule.js';
import { expectBytes } from './sample.js';

/** Makes and checks numbered test items, so that the same rules can run over streams and over datagrams. */
export interface Traffic {
  /** The sizes of an ordinary item, and of one that is meant to fill buffers. */
  readonly small: number;
  readonly bulk: number;
  item(index: number, size: number): Buffer;
  /** Reads and checks `count` items from number `first` on. Gives the buffers that the reads gave. */
  receive(reader: Connected, first: number, count: number, size: number): Promise<Buffer[]>;
}

/** The number of items in a burst. It is small enough that a protocol without backpressure loses none. */
const BURST = 32;

export async function expectEnd(reader: Connected): Promise<void> {
  const extra = await reader.read();
  if (extra !== null) throw new Error(`${extra.length} more bytes came instead of the end`);
}

/** The rules that hold for streams and for datagrams. */
export function sharedRules(traffic: Traffic, settings: Settings): RuleDefinition<Connected>[] {
  const { small, bulk, item, receive } = traffic;
  const { backpressure, reportsEnd, maxBufferedBytes } = settings;
  const burst = (first = 0) => Array.from({ length: BURST }, (_, index) => item(first + index, small));
  const pass = async (writer: Connected, reader: Connected, index: number) =>
    (await Promise.all([receive(reader, index, 1, small), writer.write(item(index, small))]))[0];
  const stall = (writer: Connected) =>
    writeUntilStalled((index) => writer.write(item(index, bulk)), bulk, maxBufferedBytes);

  return [
    {
      name: 'delivery',
      description: 'What is written arrives once and unchanged',
      async check({ writer, reader }) {
        for (let index = 0; index < 8; index++) await pass(writer, reader, index);
      },
    },
    {
      name: 'order',
      description: 'Writes arrive in the order of the calls',
      async check({ writer, reader }) {
        await Promise.all([receive(reader, 0, BURST, small), ...burst().map((data) => writer.write(data))]);
      },
    },
    {
      name: 'batches',
      description: 'writeMany sends each item once, in order',
      async check({ writer, reader }) {
        await Promise.all([receive(reader, 0, BURST, small), writer.writeMany(burst())]);
        await pass(writer, reader, BURST);
      },
    },
    {
      name: 'views',
      description: 'Only the bytes of a view are sent, not the memory around it',
      async check({ writer, reader }) {
        const memory = new Uint8Array(small + 20);
        memory.set(item(0, small), 10);
        await Promise.all([receive(reader, 0, 1, small), writer.write(memory.subarray(10, -10))]);
      },
    },
    {
      name: 'write-buffer',
      description: 'The caller may reuse a buffer once its write has resolved',
      async check({ writer, reader }) {
        const send = async () => {
          const buffer = Buffer.alloc(small);
          for (const data of burst()) {
            data.copy(buffer);
            await writer.write(buffer);
            buffer.fill(0);
          }
          const batch = burst(BURST);
          await writer.writeMany(batch);
          for (const data of batch) data.fill(0);
        };
        const [kept] = await Promise.all([receive(reader, 0, 2 * BURST, small), send()]);
        expectBytes(Buffer.concat(kept), Buffer.concat([...burst(), ...burst(BURST)]), 'what was read');
      },
    },
    {
      name: 'read-buffer',
      description: 'A buffer that a read gave never changes (an engine that reuses memory must call lend)',
      async check({ writer, reader }) {
        const kept: Buffer[] = [];
        for (let index = 0; index < BURST; index++) kept.push(...(await pass(writer, reader, index)));
        expectBytes(Buffer.concat(kept), Buffer.concat(burst()), 'what was read earlier now');
      },
    },
    {
      name: 'duplex',
      description: 'Both directions work at once, and do not mix',
      async check({ writer, reader }) {
        await Promise.all([
          receive(reader, 0, BURST, small),
          receive(writer, BURST, BURST, small),
          writer.writeMany(burst()),
          reader.writeMany(burst(BURST)),
        ]);
      },
    },
    {
      name: 'cancel-read',
      description: 'A cancelled read loses nothing',
      async check({ writer, reader }) {
        const controller = new AbortController();
        const read = rejection(
          reader.read({ signal: controller.signal }),
          'a read finished before any write',
        );
        await Promise.race([read, setImmediate()]);
        controller.abort();
        const reason = await read;
        if (reason !== controller.signal.reason) throw reason;
        await pass(writer, reader, 0);
      },
    },
    {
      name: 'backpressure',
      description: 'A reader that does not read makes the writer wait',
      applies: backpressure,
      async check({ writer, awaiting }) {
        awaiting('a write to be held back');
        await stall(writer);
      },
    },
    {
      name: 'drain',
      description: 'A write that had to wait goes on when the peer reads, and nothing is lost',
      applies: backpressure,
      async check({ writer, reader, awaiting }) {
        const { count, pending } = await stall(writer);
        awaiting('the held-back write (is drain() called, and does resume() work?)');
        await Promise.all([receive(reader, 0, count, bulk), pending]);
        await writer.waitWritable();
      },
    },
    {
      name: 'cancel-write',
      description: 'A write that waits can be cancelled',
      applies: backpressure,
      async check({ writer, awaiting }) {
        const controller = new AbortController();
        const { signal } = controller;
        const write = (index: number) => writer.write(item(index, bulk), { signal });
        const { pending } = await writeUntilStalled(write, bulk, maxBufferedBytes);
        awaiting('the cancelled write to settle');
        controller.abort();
        // The write may have succeeded just before it was cancelled, which is fine.
        await pending.catch((reason: unknown) => {
          if (reason !== signal.reason) throw reason;
        });
      },
    },
    {
      name: 'close',
      description: 'close() finishes, and ends a read that waits',
      async check({ reader, awaiting }) {
        awaiting('close()');
        await Promise.all([rejection(reader.read(), 'a read finished before any write'), reader.close()]);
      },
    },
    {
      name: 'close-flush',
      description: 'What was written before close() still arrives',
      async check({ writer, reader, awaiting }) {
        awaiting('close() and the data written before it');
        await Promise.all([receive(reader, 0, BURST, small), writer.writeMany(burst()), writer.close()]);
      },
    },
    {
      name: 'end',
      description: 'After close() the peer reads all the data, then a clean end',
      applies: reportsEnd,
      async check({ writer, reader, awaiting }) {
        const read = async () => {
          await receive(reader, 0, BURST, small);
          awaiting('the end');
          await expectEnd(reader);
        };
        await Promise.all([read(), writer.writeMany(burst()), writer.close()]);
      },
    },
    {
      name: 'terminate',
      description: "terminate() ends the peer's read, with an end or an error",
      applies: reportsEnd,
      async check({ writer, reader, awaiting }) {
        await pass(writer, reader, 0);
        awaiting("the peer's read to end");
        const ended = expectEnd(reader).catch(expectSocketError);
        writer.terminate();
        await ended;
      },
    },
    {
      name: 'errors',
      description: 'Writing to a peer that has gone fails in the end',
      applies: reportsEnd,
      async check({ writer, reader, awaiting }) {
        await pass(writer, reader, 0);
        reader.terminate();
        awaiting('a write to fail');
        try {
          // The first writes may succeed. Running out of time terminates the writer, which ends the loop.
          for (;;) await setImmediate(await writer.write(item(0, small)));
        } catch (error) {
          expectSocketError(error);
        }
      },
    },
    {
      name: 'stalled-error',
      description: 'A write that waits does not hang when the peer goes',
      applies: reportsEnd && backpressure,
      async check({ writer, reader, awaiting }) {
        const { pending } = await stall(writer);
        awaiting('the held-back write to settle');
        reader.terminate();
        await pending.catch(expectSocketError);
      },
    },
  ];
}
