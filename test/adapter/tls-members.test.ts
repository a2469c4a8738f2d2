import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { toNodeStream } from 'polysock';
import { expect, test } from 'vitest';
import { ca, identity } from '../support/certificates.ts';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';
import { describeEngines } from '../support/tls-engines.ts';

describeEngines(({ listen, meet }) => {
  test('node:http sees a TLS socket, also once it is closed', async () => {
    const server = await listen({ ALPNProtocols: ['http/1.1'], requestCert: true, ca });
    const options = { ...identity('user'), ALPNProtocols: ['http/1.1'], servername: 'localhost' };
    const { client, accepted } = await meet(server, options);
    const stream = toNodeStream(accepted);
    createServer(({ socket }, response) => {
      const { encrypted, alpnProtocol, authorized, servername } = socket;
      response.end(`${[encrypted, alpnProtocol, authorized, servername, socket.getProtocol()]}`);
    }).emit('connection', stream);
    await client.write('GET / HTTP/1.0\r\n\r\n');
    expect(await text(client)).toMatch(/\ntrue,http\/1.1,true,localhost,TLSv1.3$/);
    accepted.terminate();
    expect(stream.getPeerCertificate().subject.CN).toBe('user');
    expect(stream.getPeerCertificate()).not.toHaveProperty('issuerCertificate');
    const root = stream.getPeerCertificate(true).issuerCertificate;
    expect(root.issuerCertificate).toBe(root);
  });

  test("what was not settled has Node's values, and both ends export the same keys", async () => {
    const { client, accepted } = await meet(await listen());
    const [near, far] = [client, accepted].map((end) => toNodeStream(end).on('error', () => {}));
    expect([far.alpnProtocol, far.servername, far.authorized, far.authorizationError]).toEqual([
      undefined,
      false,
      false,
      null,
    ]);
    expect([far.getPeerCertificate(), far.isSessionReused()]).toEqual([{}, false]);
    expect(near.exportKeyingMaterial(16, 'test')).toEqual(far.exportKeyingMaterial(16, 'test'));
    expect(near.getPeerCertificate().raw).toEqual(far.getCertificate().raw);
    expect(Object.assign(far, { servername: 'mine' }).servername).toBe('mine');
  });
});

test('a plain stream has none of the members', async () => {
  expect('encrypted' in toNodeStream((await connectedEnds(tcpV4)).client)).toBe(false);
});
