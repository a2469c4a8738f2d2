import { TLSSocketProtocol, upgradeToTLS } from 'polysock';
import { expect, test } from 'vitest';
import { ca, identity, loopback } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { readText } from '../../support/reading.ts';
import { connectedEnds, tcpV4, unixStream } from '../../support/stream-pairs.ts';
import { deliver } from '../../support/streams.ts';

const asServer = { role: 'server', ...loopback };

test.each([tcpV4, unixStream])('STARTTLS over $name keeps a hello that was read ahead', async (kind) => {
  const { client, accepted } = await connectedEnds(kind);
  const peer = String(client.peer());
  await client.write('STARTTLS\n');
  const upgrading = upgradeToTLS(client, { ca, servername: 'localhost' });
  expect(String(await accepted.readUntil('\n'))).toBe('STARTTLS\n');
  await accepted.waitReadable();
  const [near, far] = (await Promise.all([upgrading, upgradeToTLS(accepted, asServer)])).map(owned);
  expect([client.closed, String(near.peer()), near.facet(TLSSocketProtocol).authorized]).toEqual([
    true,
    peer,
    true,
  ]);
  await client.release();
  await Promise.all([near.write('secret'), near.shutdownWrite()]);
  expect(await readText(far)).toBe('secret');
  await Promise.all([far.write('reply'), far.close()]);
  expect(await readText(near)).toBe('reply');
});

test('plain text behind STARTTLS fails the handshake', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  await deliver(client, accepted, 'STARTTLS\nMAIL FROM:<a>\n');
  await accepted.readUntil('\n');
  expect((await failure(upgradeToTLS(accepted, asServer))).code).toMatch(/^ERR_SSL_/);
});

test("without a name, the peer's address is verified", async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  const serving = upgradeToTLS(accepted, { role: 'server', ...identity('localhost') }).then(owned, String);
  expect((await failure(upgradeToTLS(client, { ca }))).code).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
  await serving;
});

test('wrong options leave the handle with the caller', async () => {
  const { client } = await connectedEnds(unixStream);
  for (const options of [
    { ca },
    { role: 'server' },
    { role: 'peer' },
    { servername: 'a', requestCert: true },
  ])
    expect(await failure(upgradeToTLS(client, options))).toBeInstanceOf(TypeError);
  expect(client.closed).toBe(false);
});

test('an upgrade can be cancelled', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  const controller = new AbortController();
  const upgrading = failure(upgradeToTLS(client, { signal: controller.signal }));
  await accepted.waitReadable();
  controller.abort('enough');
  expect(await upgrading).toBe('enough');
});

test('a damaged record is an error of the read', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  const raw = client.share();
  const [, far] = (await Promise.all([upgradeToTLS(client, { ca }), upgradeToTLS(accepted, asServer)])).map(
    owned,
  );
  await raw.write(Buffer.concat([Buffer.from('1703030020', 'hex'), Buffer.alloc(32)]));
  expect((await failure(far.read())).code).toMatch(/^ERR_SSL_/);
});
