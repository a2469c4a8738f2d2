import { X509Certificate } from 'node:crypto';
import { SocketError, TLSClientSocketHandle } from 'polysock';
import { expect, test } from 'vitest';
import { ca, identity, makeCertificate } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { noIPv6, tlsStream } from '../../support/stream-pairs.ts';
import { until } from '../../support/waiting.ts';

const { listen, connect } = tlsStream;

test('the facets tell what was settled, also after both sides have ended', async () => {
  const server = await listen({ ALPNProtocols: ['h2', 'echo'] });
  const client = await connect(server, {
    connect: `localhost:${server.local().port}`,
    ALPNProtocols: ['echo'],
  });
  const accepted = owned(await server.accept());
  client.protocol.nodelay = false;
  expect(client.protocol.nodelay).toBe(false);
  expect(String(accepted.peer())).toBe(String(client.local()));
  await Promise.all([client.shutdownWrite(), accepted.shutdownWrite()]);
  expect([await client.read(), await accepted.read()]).toEqual([null, null]);
  for (const { protocol } of [client, accepted]) {
    expect([protocol.alpnProtocol, protocol.version, protocol.servername]).toEqual([
      'echo',
      'TLSv1.3',
      'localhost',
    ]);
    expect(protocol.cipher.name).toMatch(/^TLS_/);
  }
  expect(client.protocol.peerCertificate).toBeInstanceOf(X509Certificate);
  expect([client.protocol.authorized, accepted.protocol.authorized]).toEqual([true, false]);
});

test.each([
  ['an unknown authority', {}, { ca: undefined }, 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
  ['another name', {}, { servername: 'other.test' }, 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ['another address', identity('localhost'), {}, 'ERR_TLS_CERT_ALTNAME_INVALID'],
  ['an expired certificate', identity('127.0.0.1', { daysLeft: -1 }), {}, 'CERT_HAS_EXPIRED'],
])('a client refuses %s, unless told not to', async (_name, serverOptions, options, code) => {
  const server = await listen(serverOptions);
  const error = await failure(connect(server, { ...options, rejectUnauthorized: undefined }));
  expect(error).toBeInstanceOf(SocketError);
  expect(error.code).toBe(code);
  const { protocol } = await connect(server, { ...options, rejectUnauthorized: false });
  expect([protocol.authorized, protocol.authorizationError]).toEqual([false, code]);
});

test.each([
  ['ALPN protocol', { ALPNProtocols: ['a'] }, { ALPNProtocols: ['b'] }, /NO_APPLICATION_PROTOCOL/],
  ['version', { minVersion: 'TLSv1.3' }, { maxVersion: 'TLSv1.2' }, /PROTOCOL_VERSION/],
])('without a common %s the client gets the alert', async (_name, serverOptions, options, code) => {
  expect((await failure(connect(await listen(serverOptions), options))).code).toMatch(code);
});

test('a server that asks for certificates accepts only good ones, each on its own connection', async () => {
  const server = await listen({ requestCert: true, ca });
  const bad = [
    [{}, 'ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE'],
    [identity('stranger', { issuer: makeCertificate('elsewhere') }), 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
  ];
  for (const [index, [options, code]] of bad.entries()) {
    expect(
      await failure(
        connect(server, options).then((client) => client.readExactly(1).then((data) => data.length)),
      ),
    ).toBeInstanceOf(Error);
    await until(() => server.protocol.failedHandshakes > index);
    expect(server.protocol.lastHandshakeError.code).toBe(code);
  }
  const names = Array.from({ length: 8 }, (_, index) => `user${index}`);
  await Promise.all(names.map(async (name) => (await connect(server, identity(name))).write(name)));
  for (const _ of names) {
    const client = owned(await server.accept());
    expect(client.protocol.authorized).toBe(true);
    expect(client.protocol.peerCertificate.subject).toBe(`CN=${await client.readExactly(5)}`);
  }
});

test.each([
  { rejectUnauthorised: false },
  { rejectUnauthorized: 0 },
  { handshakeTimeoutMs: 0 },
  { maxHandshakes: 0 },
  { key: 'not a key' },
])('%o is refused', async (options) => {
  const refused = { code: expect.stringMatching(/^ERR_/) };
  expect(await failure(TLSClientSocketHandle.open(options))).toMatchObject(refused);
  expect(await failure(listen(options))).toMatchObject(refused);
});

test('an IPv6 address is verified', async ({ skip }) => {
  skip(Boolean(noIPv6), noIPv6);
  expect((await connect(await listen({ bind: '[::1]:0' }))).protocol.authorized).toBe(true);
  const other = await listen({ bind: '[::1]:0', ...identity('localhost') });
  expect((await failure(connect(other))).code).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
});

test('a client that only writes and closes learns that a certificate was required', async () => {
  const client = await connect(await listen({ requestCert: true, ca }));
  const error = await failure(client.write('lost').then(() => client.close()));
  expect(error.code).toMatch(/^ERR_SSL_.*CERTIFICATE_REQUIRED$/);
});

test('a client that has read of its refusal closes without an error', async () => {
  const client = await connect(await listen({ requestCert: true, ca }));
  await failure(client.write('lost').then(() => client.read()));
  await expect(client.close()).resolves.toBeUndefined();
});
