import { once } from 'node:events';
import tls from 'node:tls';
import { TLSClientSocketHandle, upgradeToTLS } from 'polysock';
import { describe, expect, test } from 'vitest';
import { expectBytes, KiB, pattern } from '../../support/bytes.ts';
import { ca, loopback } from '../../support/certificates.ts';
import { owned, ownedNodeSocket } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { readText } from '../../support/reading.ts';
import { connectedEnds, tcpV4, tlsStream } from '../../support/stream-pairs.ts';
import { turns, until } from '../../support/waiting.ts';

const CUT_SHORT = { code: 'ERR_UNEXPECTED_EOF' };

/** A TLS client, its server's end, and the TCP socket beneath that, which can be ended behind TLS's back. */
async function cuttable(options) {
  const server = await tcpV4.listen();
  const opening = tlsStream.connect(server, options);
  const beneath = owned(await server.accept());
  const peer = owned(await upgradeToTLS(beneath.share(), { role: 'server', ...loopback }));
  return { socket: await opening, peer, beneath };
}

describe.each(['TLSv1.2', 'TLSv1.3'])('under %s', (maxVersion) => {
  test.each([
    ['between records', ''],
    ['in a record', '\x17\x03\x03\x00\x40half'],
  ])('a bare end %s is an error that follows the data', async (_name, tail) => {
    const { socket, peer, beneath } = await cuttable({ maxVersion });
    await peer.write('so far');
    await beneath.write(tail);
    await beneath.shutdownWrite();
    expect(await readText(socket, 6)).toBe('so far');
    expect(await failure(socket.read())).toMatchObject(CUT_SHORT);
  });

  test.each([
    ['close_notify', ({ peer }) => peer.shutdownWrite(), null],
    ['a bare end', ({ beneath }) => beneath.shutdownWrite(), expect.objectContaining(CUT_SHORT)],
  ])('a reader that is far behind tells %s', async (_name, end, last) => {
    const ends = await cuttable({ maxVersion });
    const data = pattern(600 * KiB);
    const sending = ends.peer.write(data).then(() => end(ends));
    for (let at = 0; at < data.length; at += 20 * KiB) {
      await turns();
      expectBytes(await ends.socket.readExactly(20 * KiB), data.subarray(at, at + 20 * KiB));
    }
    await sending;
    expect(await ends.socket.read().catch((error) => error)).toEqual(last);
  });

  test('requireCloseNotify: false takes a bare end for a clean one', async () => {
    const { socket, peer, beneath } = await cuttable({ maxVersion, requireCloseNotify: false });
    await peer.write('all');
    await beneath.shutdownWrite();
    expect(await readText(socket)).toBe('all');
  });

  test('close_notify that comes with the handshake is a clean end', async () => {
    const server = await tlsStream.listen();
    const peer = ownedNodeSocket(
      tls.connect({ host: '127.0.0.1', port: server.local().port, ca, maxVersion }),
    );
    peer.once('secureConnect', () => peer.end());
    expect(await owned(await server.accept()).read()).toBe(null);
  });
});

test.each([
  [true, expect.objectContaining(CUT_SHORT)],
  [false, null],
])("a server's clients follow its requireCloseNotify: %s", async (requireCloseNotify, last) => {
  const server = await tlsStream.listen({ requireCloseNotify });
  const peer = ownedNodeSocket(tls.connect({ host: '127.0.0.1', port: server.local().port, ca }));
  const accepted = owned(await server.accept());
  await Promise.all([accepted.write('bye'), once(peer, 'data')]);
  peer.destroy();
  expect(await accepted.read().catch((error) => error)).toEqual(last);
});

test('a reset behind close_notify leaves the end clean', async () => {
  const { client, accepted } = await connectedEnds(tlsStream);
  await accepted.write(pattern(100 * KiB));
  await accepted.shutdownWrite();
  await until(() => client.available() > 0);
  accepted.terminate();
  expectBytes(await client.readExactly(100 * KiB), pattern(100 * KiB));
  expect(await client.read()).toBe(null);
});

test('requireCloseNotify must be a boolean', async () => {
  expect((await failure(TLSClientSocketHandle.open({ requireCloseNotify: 0 }))).message).toMatch(
    /requireCloseNotify/,
  );
});
