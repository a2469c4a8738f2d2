import { once } from 'node:events';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { TLSClientSocketHandle, toNodeStream } from 'polysock';
import { expect, onTestFinished, test } from 'vitest';
import { expectBytes, MiB, pattern } from '../../support/bytes.ts';
import { ca, loopback } from '../../support/certificates.ts';
import { owned, ownedNodeSocket } from '../../support/cleanup.ts';
import { readAll } from '../../support/reading.ts';
import { need } from '../../support/skipping.ts';
import { tlsStream } from '../../support/stream-pairs.ts';
import { runProgram } from '../../support/subprocess.ts';
import { temporaryFile } from '../../support/temporary.ts';

test('openssl s_client talks to our server', async (context) => {
  need('openssl', context);
  const server = await tlsStream.listen({ ALPNProtocols: ['echo'] });
  const args = [
    's_client',
    '-quiet',
    '-verify_quiet',
    '-verify_return_error',
    '-alpn',
    'echo',
    '-CAfile',
    temporaryFile(ca),
  ];
  const running = runProgram('openssl', [...args, '-connect', String(server.local())], { input: 'hello\n' });
  const client = owned(await server.accept());
  await client.write(`${client.protocol.alpnProtocol} ${await client.readUntil('\n')}`);
  await client.close();
  expect(await running).toMatchObject({ code: 0, stdout: 'echo hello\n' });
});

test('curl gets HTTPS from node:http over an accepted handle', async (context) => {
  need('curl', context);
  const server = await tlsStream.listen();
  const web = http.createServer((request, response) => response.end(request.url));
  const urls = ['a', 'b'].map((path) => `https://${server.local()}/${path}`);
  const running = runProgram('curl', ['-q', '-sS', '--noproxy', '*', '--cacert', temporaryFile(ca), ...urls]);
  web.emit('connection', toNodeStream(owned(await server.accept())));
  expect(await running).toMatchObject({ code: 0, stdout: '/a/b' });
});

test.each(['TLSv1.2', 'TLSv1.3'])('a node:tls client half-closes under %s', async (maxVersion) => {
  const server = await tlsStream.listen();
  const peer = ownedNodeSocket(tls.connect({ host: '127.0.0.1', port: server.local().port, ca, maxVersion }));
  peer.end('question');
  const client = owned(await server.accept());
  await client.write(`${await readAll(client)} ${client.protocol.version}`);
  await client.close();
  expect(await text(peer)).toBe(`question ${maxVersion}`);
});

test('a node:tls server gets all that was written before an early close', async () => {
  const server = tls.createServer(loopback, ownedNodeSocket);
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const received = once(server, 'secureConnection').then(([peer]) => readAll(peer));
  const client = await TLSClientSocketHandle.open({ connect: `127.0.0.1:${server.address().port}`, ca });
  await Promise.all([client.write(pattern(MiB)), client.close()]);
  expectBytes(await received, pattern(MiB));
});
