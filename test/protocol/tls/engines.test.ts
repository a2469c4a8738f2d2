import { upgradeToTLS } from 'polysock';
import { describe, expect, test } from 'vitest';
import { noBinding } from '../../support/binding.ts';
import { expectBytes, KiB, MiB, pattern } from '../../support/bytes.ts';
import { ca, loopback } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { readAll, readText } from '../../support/reading.ts';
import { connectedEnds, tcpV4, tlsStream } from '../../support/stream-pairs.ts';
import { turns, until } from '../../support/waiting.ts';

describe.each(noBinding ? ['node'] : ['node', 'native'])('on the %s engine', (engine) => {
  async function connected() {
    const server = await tlsStream.listen({ engine });
    return { server, client: await tlsStream.connect(server, { engine }) };
  }

  test('every socket says what it runs on', async () => {
    const { server, client } = await connected();
    const sockets = [server, client, owned(await server.accept())];
    expect(sockets.map((socket) => socket.state().engine)).toEqual([engine, engine, engine]);
  });

  test.each([1, 16 * KiB, 64 * KiB, 64 * KiB + 1, MiB])(
    'a write of %i bytes that has finished has no more use for its buffer',
    async (length) => {
      const { server, client } = await connected();
      const accepted = owned(await server.accept());
      const received = accepted.readExactly(3 * length);
      for (let count = 0; count < 3; count++) {
        await turns(count === 1 ? 0 : 4);
        const data = Buffer.from(pattern(length));
        await client.write(data);
        data.fill(0);
      }
      expectBytes(await received, Buffer.concat([pattern(length), pattern(length), pattern(length)]));
    },
  );

  test('writes that have finished survive terminate', async () => {
    const { server, client } = await connected();
    const accepted = owned(await server.accept());
    for (const letter of 'abcde') await client.write(letter);
    client.terminate();
    expect(await readText(accepted, 5)).toBe('abcde');
  });

  test('a client that sends much before it is accepted loses nothing', async () => {
    const { server, client } = await connected();
    const sending = client.write(pattern(8 * MiB)).then(() => client.shutdownWrite());
    await turns(50);
    const accepted = owned(await server.accept());
    expect(accepted.available()).toBeLessThan(MiB);
    expectBytes(await readAll(accepted), pattern(8 * MiB));
    await sending;
  });

  test('records that arrive together become available without a read', async () => {
    const { server, client } = await connected();
    const accepted = owned(await server.accept());
    await client.write(pattern(40 * KiB));
    await until(() => accepted.available() === 40 * KiB);
  });

  test('empty writes send nothing', async () => {
    const { server, client } = await connected();
    await client.write('');
    await client.writeMany(['', '']);
    await client.writeMany(['', 'a', '', 'b', '']);
    await client.shutdownWrite();
    expect(await readText(owned(await server.accept()))).toBe('ab');
  });
});

test('an upgraded socket runs on the engine of its stream', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  const { engine } = client.state();
  const ends = [upgradeToTLS(client, { ca }), upgradeToTLS(accepted, { role: 'server', ...loopback })];
  for (const end of (await Promise.all(ends)).map(owned)) expect(end.state().engine).toBe(engine);
});
