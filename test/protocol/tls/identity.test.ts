import { expect, test } from 'vitest';
import { identity, makeCertificate } from '../../support/certificates.ts';
import { failure } from '../../support/failures.ts';
import { noIPv6 } from '../../support/stream-pairs.ts';
import { describeEngines } from '../../support/tls-engines.ts';
import { until } from '../../support/waiting.ts';

const named = identity('server', { hosts: ['localhost', 'xn--bcher-kva.test', '127.0.0.1', '::1'] });

describeEngines(({ listen, connect, meet }) => {
  test.each([
    ['localhost.', 'localhost'],
    ['Bücher.test', 'xn--bcher-kva.test'],
    ['bücher。test。', 'xn--bcher-kva.test'],
    ...['::1', '[::1]', '[0:0::1%lo]', '::1%1', '127.0.0.1', '::ffff:127.0.0.1'].map((host) => [
      host,
      undefined,
    ]),
  ])('the servername %s is verified, and sent as %s', async (servername, sent) => {
    const { near, far } = await meet(await listen(named), { servername });
    expect([near.authorized, far.servername]).toEqual([true, sent]);
  });

  test.for(['[::1]', '[::ffff:127.0.0.1]', 'ｌocalhost'])(
    'connect to %s is verified',
    async (host, { skip }) => {
      skip(Boolean(noIPv6), noIPv6);
      const server = await listen({ ...named, bind: host === '[::1]' ? '[::1]:0' : '127.0.0.1:0' });
      expect((await meet(server, { connect: `${host}:${server.local().port}` })).near.authorized).toBe(true);
    },
  );

  test('other hosts are refused, and what is no host is not taken for localhost', async () => {
    const server = await listen(named);
    for (const servername of ['[::2]', '::ffff:127.0.0.2', 'büchér.test'])
      expect((await failure(connect(server, { servername }))).code).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
    for (const servername of ['.', '[]', '%lo', 'bücher.test/x'])
      expect((await failure(connect(server, { servername }))).message).toMatch(/"servername"/);
  });

  test.each(['TLSv1.2', 'TLSv1.3'])('under %s both sides get the chain', async (maxVersion) => {
    const root = makeCertificate('root');
    const middle = makeCertificate('middle', { issuer: root, authority: true });
    const { cert, key } = identity('127.0.0.1', { issuer: middle });
    const options = { cert: cert + middle.cert, key, ca: root.cert, maxVersion };
    const server = await listen({ ...options, requestCert: true });
    const { near, far } = await meet(server, options);
    const again = await meet(server, { ...options, session: near.session });
    for (const { peerCertificate } of [near, far, again.near])
      expect(peerCertificate.issuerCertificate.subject).toBe('CN=middle');
  });

  const throwing = () => {
    throw new Error('from the program');
  };

  test.each([throwing, async () => throwing()])(
    'a callback that fails costs one handshake (%#)',
    async (fail) => {
      const server = await listen({ SNICallback: fail });
      await failure(connect(server, { servername: 'localhost' }));
      await until(() => server.protocol.failedHandshakes === 1);
      expect(server.protocol.lastHandshakeError.cause.message).toBe('from the program');
      const error = await failure(connect(server, { checkServerIdentity: fail }));
      expect(error.cause.message).toMatch(/from the program|"checkServerIdentity"/);
    },
  );
});
