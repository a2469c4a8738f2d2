import { memoryDatagramPair, memoryStreamPair, PolicyError, unconnectedMemoryDatagramPair } from 'polysock';
import { DataPacket, EthernetPacket, IPv4Packet } from 'polysock/packets';
import { ActiveSocketSource, connect, datagramReader, run, Sender, senderReader } from 'polysock/ppi';
import { describe, expect, it } from 'vitest';
import { own, owned } from '../../../support/cleanup.ts';
import { until } from '../../../support/waiting.ts';
import { whileRunning } from '../../support.ts';
import { Collector } from './support.ts';

/** A handle that has these datagrams to read, and then ends. */
async function holding(list: (string | Uint8Array)[], options = {}) {
  const [receiver, sender] = memoryDatagramPair(options);
  await sender.writeMany(list);
  await sender.close();
  return owned(receiver);
}

describe('ActiveSocketSource', () => {
  it('emits the given type, and goes on after a cut packet', async () => {
    const whole = IPv4Packet.create().data;
    const source = own(new ActiveSocketSource(await holding([whole, 'x', whole]), IPv4Packet));
    const collector = new Collector((packet) => packet.as(IPv4Packet).ttl);
    connect(source, collector);
    await run();
    expect([collector.packets.length, source.received, collector.malformed, source.ended]).toEqual([
      2,
      3,
      1,
      true,
    ]);
  });

  it('counts what its own reader finds cut, and goes on', async () => {
    const read = (handle) => {
      const data = handle.tryRead();
      const packet = data && IPv4Packet.view(data);
      return packet?.ttl === undefined ? data : packet;
    };
    const source = own(new ActiveSocketSource(await holding(['a', IPv4Packet.create().data]), { read }));
    connect(source, new Collector());
    await run();
    expect(source).toMatchObject({ received: 1, malformed: 1, lastError: { name: 'TruncatedPacketError' } });
  });

  it('lets any other error reject the run, and runs again', async () => {
    const source = own(new ActiveSocketSource(await holding(['a', ''])));
    const collector = new Collector(({ size }) => {
      if (size > 0) throw new Error('a bug');
    });
    connect(source, collector);
    await expect(run()).rejects.toMatchObject({ moduleName: 'Collector' });
    await run();
    expect(collector.texts).toEqual(['']);
  });

  it('counts a passing socket error, and goes on', async () => {
    const handle = await holding(['a', 'b'], { failRead: { error: 'ECONNREFUSED', after: 1 } });
    const [source, collector] = [own(new ActiveSocketSource(handle)), new Collector()];
    connect(source, collector);
    await run();
    expect(collector.texts).toEqual(['a', 'b']);
    expect(source).toMatchObject({ failed: 1, lastError: { code: 'ECONNREFUSED' } });
  });

  it('annotates the sender', async () => {
    const [receiver, sender] = unconnectedMemoryDatagramPair().map(owned);
    const [source, collector] = [own(new ActiveSocketSource(receiver, senderReader())), new Collector()];
    connect(source, collector);
    await sender.writeTo(receiver.local(), 'a');
    await whileRunning(() => until(() => source.received === 1));
    expect(String(collector.packets[0]?.getAnnotation(Sender))).toBe(String(sender.local()));
  });

  it('has a replaceable reader', async () => {
    const source = own(new ActiveSocketSource(await holding(['a', 'b'])));
    const collector = new Collector(() => (source.reader = datagramReader(EthernetPacket)));
    connect(source, collector);
    await run();
    expect(collector.packets.map(({ packetType }) => packetType)).toEqual([DataPacket, EthernetPacket]);
  });

  it('refuses a stream, and what is no reader', async () => {
    const handle = await holding([]);
    expect(() => new ActiveSocketSource(memoryStreamPair().map(owned)[0] as never)).toThrow(PolicyError);
    expect(() => new ActiveSocketSource(handle, {} as never)).toThrow(/packet type or a reader/);
  });
});
