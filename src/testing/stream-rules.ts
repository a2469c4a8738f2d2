import type { Socket } from '../index.js';
import type { Connected } from './handles.js';
import type { StreamSettings } from './options.js';
import type { RuleDefinition } from './rule.js';
import { expectBytes, sample } from './sample.js';
import { expectEnd, sharedRules } from './shared-rules.js';

const SMALL = 100;

const item = (index: number, size: number): Buffer => sample(index * size, size);

async function receive(reader: Connected, first: number, count: number, size: number): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  const total = count * size;
  for (let done = 0; done < total; ) {
    const chunk = await reader.read({ limit: total - done });
    if (chunk === null) throw new Error(`the stream ended after ${done} of ${total} bytes`);
    const offset = first * size + done;
    expectBytes(chunk, sample(offset, chunk.length), 'the stream', offset);
    chunks.push(chunk);
    done += chunk.length;
  }
  return chunks;
}

export function streamDefinitions(
  settings: StreamSettings,
): RuleDefinition<Socket<'stream' | 'readable' | 'writable'>>[] {
  const { halfClose, reportsEnd, largeWriteBytes: large } = settings;
  return [
    ...sharedRules({ small: SMALL, bulk: 64 * 1024, item, receive }, settings),
    {
      name: 'large-write',
      description: 'A write that goes out in parts arrives whole, before the next',
      async check({ writer, reader }) {
        const data = sample(0, large);
        await Promise.all([
          receive(reader, 0, 1, large + SMALL),
          writer.write(data).then(() => data.fill(0)),
          writer.write(sample(large, SMALL)),
        ]);
      },
    },
    {
      name: 'empty-write',
      description: 'An empty write is neither data nor an end',
      async check({ writer, reader }) {
        await Promise.all([
          receive(reader, 0, 2, SMALL),
          writer.write(''),
          writer.writeMany([item(0, SMALL), '', item(1, SMALL)]),
        ]);
      },
    },
    {
      name: 'half-close',
      description: 'After shutdownWrite() the peer reads the data and the end, and can still answer',
      applies: halfClose && reportsEnd,
      async check({ writer, reader, awaiting }) {
        for (const [from, to, what] of [
          [writer, reader, 'the data and the end'],
          [reader, writer, 'the answer and its end'],
        ] as const) {
          awaiting(what);
          await Promise.all([
            receive(to, 0, 1, SMALL).then(() => expectEnd(to)),
            from.write(item(0, SMALL)),
            from.shutdownWrite(),
          ]);
        }
      },
    },
  ];
}
