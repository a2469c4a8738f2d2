import { randomBytes } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { TLSClientSocketHandle, upgradeToTLS } from 'polysock';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ca, identity, loopback, makeCertificate } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { connectedEnds, tcpV4 } from '../../support/stream-pairs.ts';
import { describeEngines } from '../../support/tls-engines.ts';

describeEngines(({ engine, listen, connect, meet }) => {
  describe.each(['TLSv1.2', 'TLSv1.3'])('%s', (maxVersion) => {
    async function visited(serverOptions = {}, options = {}) {
      const server = await listen({ maxVersion, ...serverOptions });
      const { near } = await meet(server, options);
      expect([near.sessionReused, near.version]).toEqual([false, maxVersion]);
      return { server, session: near.session };
    }

    test('a session resumes again and again, and both sides stay verified', async () => {
      const options = { ...identity('user'), servername: 'localhost' };
      let { server, session } = await visited({ requestCert: true, ca }, options);
      for (let count = 0; count < 2; count++) {
        const { near, far } = await meet(server, { ...options, session: new Uint8Array(session) });
        expect([near.sessionReused, far.sessionReused]).toEqual([true, true]);
        expect([near.authorized, far.authorized]).toEqual([true, true]);
        expect([near.peerCertificate.subject, far.peerCertificate.subject]).toEqual([
          'CN=localhost',
          'CN=user',
        ]);
        session = near.session;
      }
    });

    test('a session is no pass for another host, other authorities or a stricter check', async () => {
      const { server, session } = await visited();
      const codeWith = async (options) => (await failure(connect(server, { session, ...options }))).code;
      expect(await codeWith({ servername: 'other.test' })).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
      expect(await codeWith({ ca: makeCertificate('elsewhere').cert })).toBe(
        'UNABLE_TO_VERIFY_LEAF_SIGNATURE',
      );
      const checkServerIdentity = (_host, { subject }) =>
        Object.assign(new Error('no'), { code: subject.CN });
      expect(await codeWith({ checkServerIdentity })).toBe('localhost');
    });

    test('what was not verified does not become so', async () => {
      const options = { servername: 'other.test', rejectUnauthorized: false };
      const { server, session } = await visited({}, options);
      const { near } = await meet(server, { ...options, session });
      const code = 'ERR_TLS_CERT_ALTNAME_INVALID';
      expect([near.sessionReused, near.authorized, near.authorizationError]).toEqual([true, false, code]);
      expect((await failure(connect(server, { servername: 'other.test', session }))).code).toBe(code);
    });

    test('a session belongs to its secureContext', async () => {
      const options = { ca: undefined, secureContext: createSecureContext({ ca }) };
      const { server, session } = await visited({}, options);
      expect((await meet(server, { ...options, session })).near.sessionReused).toBe(true);
      await failure(connect(server, { ca: undefined, secureContext: createSecureContext(), session }));
    });

    test('a session ends with its certificate', async () => {
      const { server, session } = await visited();
      const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 2 * 86_400_000);
      onTestFinished(() => clock.mockRestore());
      expect((await meet(server, { session })).near.sessionReused).toBe(false);
    });

    test("a ticket from a lenient server does not pass a strict one's check", async () => {
      const ticketKeys = randomBytes(48);
      const { session } = await visited({ ticketKeys });
      const strict = await listen({ maxVersion, ticketKeys, requestCert: true, ca });
      await failure(connect(strict, { session }).then((client) => client.read()));
    });

    test('a server that verifies clients by name resumes none', async () => {
      const options = { ...identity('user'), servername: 'localhost' };
      const SNICallback = (_name, done) => done(null, createSecureContext({ ...loopback, ca }));
      const { server, session } = await visited({ requestCert: true, SNICallback }, options);
      expect((await meet(server, { ...options, session })).far.sessionReused).toBe(false);
    });

    test('upgradeToTLS resumes', async () => {
      const serving = { role: 'server', ...loopback, maxVersion, ticketKeys: randomBytes(48) };
      let session: Buffer | undefined;
      for (const reused of [false, true]) {
        const { client, accepted } = await connectedEnds(tcpV4, { engine });
        const ends = [upgradeToTLS(client, { ca, session }), upgradeToTLS(accepted, serving)];
        const [near, far] = (await Promise.all(ends)).map(owned);
        await Promise.all([far.write('!'), near.read()]);
        expect([near.protocol.sessionReused, near.protocol.authorized]).toEqual([reused, true]);
        session = near.protocol.session;
      }
    });
  });
});

test.each(['text', Buffer.alloc(0), randomBytes(200)])(
  'a wrong session is refused by name (%#)',
  async (session) => {
    expect((await failure(TLSClientSocketHandle.open({ session }))).message).toMatch(/^"session" must be/);
  },
);
