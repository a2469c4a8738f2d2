import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { toWebStreams } from 'polysock';
import { describe, expect, test } from 'vitest';
import { noBinding } from '../support/binding.ts';
import { connectedEnds, tcpV4, tlsStream } from '../support/stream-pairs.ts';

const BYOB = { mode: 'byob' };
const readText = async (reader, room) => String(Buffer.from((await reader.read(new Uint8Array(room))).value));

describe.each(noBinding ? ['node'] : ['node', 'native'])('a byob reader on the %s engine', (engine) => {
  async function opened(kind = tcpV4) {
    const { client, accepted } = await connectedEnds(kind, { engine });
    return { client, accepted, readable: toWebStreams(accepted.share()).readable };
  }

  test.each([tcpV4, tlsStream])('reads $name to the end with one buffer', async (kind) => {
    const { client, readable } = await opened(kind);
    const data = randomBytes(300_000);
    const sent = client.write(data).then(() => client.shutdownWrite());
    const reader = readable.getReader(BYOB);
    const parts = [];
    let result = await reader.read(new Uint8Array(7000));
    for (; !result.done; result = await reader.read(new Uint8Array(result.value.buffer)))
      parts.push(Buffer.from(result.value));
    await sent;
    expect(Buffer.concat(parts).equals(data)).toBe(true);
  });

  test('takes turns with default readers, which get Buffers', async () => {
    const { client, readable } = await opened();
    await client.write('abcdef');
    const reader = readable.getReader(BYOB);
    expect(() => readable.getReader()).toThrow(/locked/);
    expect(await readText(reader, 2)).toBe('ab');
    reader.releaseLock();
    expect((await readable.getReader().read()).value).toStrictEqual(Buffer.from('cdef'));
  });

  test('loses nothing when it is released during a read', async () => {
    const { client, readable } = await opened();
    const first = readable.getReader(BYOB);
    const abandoned = first.read(new Uint8Array(100));
    await setImmediate();
    first.releaseLock();
    await expect(abandoned).rejects.toThrow(TypeError);
    await client.write('abcde');
    const second = readable.getReader(BYOB);
    expect([await readText(second, 2), await readText(second, 9)]).toEqual(['ab', 'cde']);
  });

  test('leaves in the socket what it had no room for', async () => {
    const { client, accepted, readable } = await opened();
    await client.write('abc');
    const reader = readable.getReader(BYOB);
    expect(await readText(reader, 1)).toBe('a');
    await reader.cancel();
    expect(String(await accepted.read())).toBe('bc');
  });

  test('reports a reset', async () => {
    const { client, readable } = await opened();
    client.terminate();
    await expect(readText(readable.getReader(BYOB), 1)).rejects.toMatchObject({ code: 'ECONNRESET' });
  });
});
