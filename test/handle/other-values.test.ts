import { cpSync } from 'node:fs';
import { join } from 'node:path';
import * as p from 'polysock';
import { expect, test } from 'vitest';
import { failure } from '../support/failures.ts';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';
import { checkout, outputOf } from '../support/subprocess.ts';
import { temporaryDirectory } from '../support/temporary.ts';

test('an ArrayBuffer and any view are written, and read into, as the bytes that they cover', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  const { buffer } = Uint8Array.of(1, 2, 3, 4, 5, 6);
  await client.write(buffer);
  await client.writeMany([
    new DataView(buffer, 1, 2),
    new Uint16Array(buffer, 4, 1),
    new SharedArrayBuffer(1),
  ]);
  expect([...(await accepted.readExactly(7))]).toEqual([1, 2, 3, 4, 5, 6, 2]);
  await client.shutdownWrite();
  const target = new Uint8Array(8).fill(9);
  for (let at = 2; at < 6; ) at += await accepted.readInto(new DataView(target.buffer, at, 6 - at));
  expect([...target]).toEqual([9, 9, 3, 5, 6, 0, 9, 9]);
});

test('open refuses an engine that cannot write under a writable policy, and frees it', async () => {
  let closes = 0;
  class Mute extends p.UDPv4Protocol {
    override createClient = () => ({ start() {}, close: () => void closes++ });
  }
  const error = await failure(p.ProtocolClientSocketHandle(Mute).open());
  expect([error.name, error.message, closes]).toEqual([
    'PolicyError',
    expect.stringMatching(/Mute has no write.*write axis/),
    1,
  ]);
});

test("another copy's values are refused as such", async () => {
  const copy = temporaryDirectory();
  for (const part of ['dist', 'package.json'])
    cpSync(join(checkout, part), join(copy, part), { recursive: true });
  const lines = await outputOf(`
    import * as p from 'polysock';
    import * as other from '${copy}/dist/index.js';
    const [ours] = p.memoryStreamPair(), [theirs] = other.memoryStreamPair();
    const udp = await p.UDPv4ClientSocketHandle.open();
    for (const mistake of [
      () => p.toNodeStream(theirs),
      () => p.split(theirs),
      () => p.checkSocketCast(ours, other.StreamSocketPolicy),
      () => p.makeSocketPolicy(other.ReadablePolicy),
      () => p.makeSocketPolicy(other.StreamSocketPolicy),
      () => ours.facet(other.TCPSocketProtocol),
      () => udp.writeTo(other.INet4SocketAddress.parse('127.0.0.1:9'), 'x'),
      () => p.ProtocolClientSocketHandle(other.TCPProtocol),
      () => p.TCPProtocol.with(other.MulticastSocketProtocol),
    ]) console.log(await (async () => mistake())().then(() => 'accepted', (error) => error.message));`);
  expect(lines).toEqual(Array(9).fill(expect.stringContaining('another installed copy of polysock')));
});
