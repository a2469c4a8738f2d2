import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { ca, identity, makeCertificate } from '../../support/certificates.ts';
import { failure } from '../../support/failures.ts';
import { readText } from '../../support/reading.ts';
import { describeEngines } from '../../support/tls-engines.ts';

const renewed = identity('renewed', { hosts: ['127.0.0.1'] });
const otherAlgorithm = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });

describeEngines(({ listen, connect, meet }) => {
  test('new clients see the new certificate, and old ones go on', async () => {
    const server = await listen({ ALPNProtocols: ['a'], requestCert: true, ca });
    const options = { ...identity('user'), ALPNProtocols: ['a'] };
    const old = await meet(server, options);
    server.protocol.setSecureContext(renewed);
    const { near, far } = await meet(server, { ...options, session: old.near.session });
    expect([near.peerCertificate.subject, near.alpnProtocol, far.authorized]).toEqual([
      'CN=renewed',
      'a',
      true,
    ]);
    await old.client.write('on');
    expect(await readText(old.accepted, 2)).toBe('on');
  });

  test('a bad renewal changes nothing', async () => {
    const server = await listen();
    const bad = [
      [{ cert: renewed.cert }, /mismatch/],
      [{ ...renewed, key: otherAlgorithm }, /"key"/],
      [{ ...renewed, cert: renewed.cert.slice(0, 200) }, /PEM/],
      [{ cert: '', key: '' }, /"cert"/],
      [{ ca: '' }, /"ca"/],
      [{ requestCert: true }, /requestCert/],
      [undefined, /"options"/],
    ];
    for (const [options, message] of bad)
      expect(() => server.protocol.setSecureContext(options)).toThrow(message);
    server.protocol.setSecureContext({});
    const { near } = await meet(server);
    expect(near.peerCertificate.subject).toBe('CN=localhost');
    expect(() => near.setSecureContext(renewed)).toThrow(/only a server/);
  });

  test('a client of a dropped authority cannot resume', async () => {
    const server = await listen({ requestCert: true, ca, ticketKeys: randomBytes(48) });
    const user = identity('user');
    const { session } = (await meet(server, user)).near;
    server.protocol.setSecureContext({ ca: makeCertificate('elsewhere').cert });
    await failure(connect(server, { ...user, session }).then((client) => client.read()));
  });

  test('a key of another algorithm is refused at open', async () => {
    expect((await failure(listen({ key: otherAlgorithm }))).message).toMatch(/"key"/);
  });
});
