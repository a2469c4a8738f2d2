import { SocketError } from '../index.js';
import type { Connected } from './handles.js';
import type { DatagramSettings } from './options.js';
import { rejection } from './probes.js';
import type { RuleDefinition } from './rule.js';
import { expectBytes, sample } from './sample.js';
import { sharedRules, type Traffic } from './shared-rules.js';

async function expectDatagram(reader: Connected, expected: Buffer, index: number): Promise<Buffer> {
  const data = await reader.read();
  if (data === null) throw new Error(`the end came instead of datagram ${index}`);
  expectBytes(data, expected, `datagram ${index}`);
  return data;
}

function trafficFor({ maxDatagramBytes, reservedBytes }: DatagramSettings): Traffic {
  function item(index: number, size: number): Buffer {
    const data = sample(index * size, size);
    for (const reserved of reservedBytes) {
      let substitute = reserved;
      while (reservedBytes.includes(substitute)) substitute = (substitute + 1) % 256;
      for (let at = data.indexOf(reserved); at >= 0; at = data.indexOf(reserved, at)) data[at] = substitute;
    }
    return data;
  }
  return {
    small: Math.min(maxDatagramBytes, 100),
    bulk: Math.min(maxDatagramBytes, 16 * 1024),
    item,
    async receive(reader, first, count, size) {
      const list: Buffer[] = [];
      for (let index = first; index < first + count; index++)
        list.push(await expectDatagram(reader, item(index, size), index));
      return list;
    },
  };
}

export function datagramDefinitions(settings: DatagramSettings): RuleDefinition<Connected>[] {
  const { emptyDatagrams, maxDatagramBytes: max, hasMax } = settings;
  const traffic = trafficFor(settings);
  const { item, small } = traffic;

  /** Sends datagrams of these sizes, first singly and then as a batch. */
  async function passSizes(writer: Connected, reader: Connected, sizes: readonly number[]): Promise<void> {
    const list = sizes.map((size, index) => item(index, Math.min(size, max)));
    const read = async () => {
      for (const [index, data] of list.entries()) await expectDatagram(reader, data, index);
    };
    await Promise.all([read(), ...list.map((data) => writer.write(data))]);
    await Promise.all([read(), writer.writeMany(list)]);
  }

  return [
    ...sharedRules(traffic, settings),
    {
      name: 'boundaries',
      description: 'Each write arrives as one datagram, neither split nor joined',
      check: ({ writer, reader }) => passSizes(writer, reader, [1, 2, 1024, 3, 255, 256, 257, 1]),
    },
    {
      name: 'empty-datagram',
      description: 'An empty datagram arrives, and is not an end',
      applies: emptyDatagrams,
      check: ({ writer, reader }) => passSizes(writer, reader, [0, small, 0, 0, small]),
    },
    {
      name: 'largest-datagram',
      description: 'A datagram of maxDatagramBytes arrives whole',
      applies: hasMax,
      check: ({ writer, reader }) => passSizes(writer, reader, [max, small]),
    },
    {
      name: 'oversized-datagram',
      description: 'A datagram over maxDatagramBytes fails with EMSGSIZE, and the socket goes on',
      applies: hasMax,
      async check({ writer, reader }) {
        const error = await rejection(
          writer.write(item(0, max + 1)),
          `a write of ${max + 1} bytes succeeded`,
        );
        if (!(error instanceof SocketError && error.code === 'EMSGSIZE')) throw error;
        await passSizes(writer, reader, [small]);
      },
    },
  ];
}
