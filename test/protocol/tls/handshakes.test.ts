import tls from 'node:tls';
import { TCPClientSocketHandle, TLSClientSocketHandle } from 'polysock';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ca, loopback, makeCertificate } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { readAll, readText } from '../../support/reading.ts';
import { tcpV4, tlsStream } from '../../support/stream-pairs.ts';
import { outputOf } from '../../support/subprocess.ts';
import { until } from '../../support/waiting.ts';
import { recordWarnings } from '../../support/warnings.ts';

const { listen, connect } = tlsStream;
const plain = async (server) => owned(await TCPClientSocketHandle.open({ connect: server.local() }));

test.each([
  ['garbage', (client) => client.write('GET / HTTP/1.1\r\n\r\n'), 'ERR_SSL_HTTP_REQUEST'],
  ['an early end', (client) => client.shutdownWrite(), 'ECONNRESET'],
  ['a reset', (client) => client.terminate(), 'ECONNRESET'],
])('%s is counted, and does not disturb accept', async (_name, misbehave, code) => {
  const server = await listen();
  const accepting = server.accept();
  await misbehave(await plain(server));
  await until(() => server.protocol.failedHandshakes === 1);
  expect(server.protocol.lastHandshakeError.code).toBe(code);
  await (await connect(server)).write('hi');
  expect(await readText(owned(await accepting), 2)).toBe('hi');
});

test.for([
  [
    'garbage',
    (client) => client.write('GET / HTTP/1.1\r\n\r\n'),
    'handshake: http request (ERR_SSL_HTTP_REQUEST)',
  ],
  ['silence', () => {}, 'handshake: it was not done after 200 ms (ETIMEDOUT)'],
])('onHandshakeError hears of %s, with the address', async ([, misbehave, message]) => {
  const heard = [];
  const server = await listen({
    handshakeTimeoutMs: 200,
    onHandshakeError: (error, peer) => heard.push([error.message, String(peer)]),
  });
  const client = await plain(server);
  const address = String(client.local());
  await misbehave(client);
  await until(() => heard.length > 0);
  expect(heard).toEqual([[message, address]]);
});

test('an onHandshakeError that throws is a warning, and the server goes on', async () => {
  const warned = recordWarnings();
  const server = await listen({ onHandshakeError: () => Promise.reject(new Error('a bug')) });
  await (await plain(server)).shutdownWrite();
  await until(() => warned.length > 0);
  expect(warned).toMatchObject([[expect.stringContaining('a bug'), { code: 'POLYSOCK_TLS' }]]);
  expect((await connect(server)).protocol.authorized).toBe(true);
  await expect(listen({ onHandshakeError: 'log' })).rejects.toThrow('"onHandshakeError"');
});

test('a stalled handshake times out on either side', async () => {
  const server = await listen({ handshakeTimeoutMs: 20 });
  await failure(plain(server).then(readAll));
  await until(() => server.protocol.failedHandshakes === 1);
  expect(server.protocol.lastHandshakeError.code).toBe('ETIMEDOUT');
  expect((await failure(connect(await tcpV4.listen(), { handshakeTimeoutMs: 20 }))).code).toBe('ETIMEDOUT');
});

test('stalled clients give way to a new one, and end with the server', async () => {
  const server = await listen({ maxHandshakes: 2 });
  const stalled = [await plain(server), await plain(server)];
  await connect(server);
  owned(await server.accept());
  expect([server.protocol.pendingHandshakes, server.protocol.lastHandshakeError.code]).toEqual([
    1,
    'ENOBUFS',
  ]);
  await server.close();
  for (const client of stalled) expect((await failure(client.read())).code).toBe('ECONNRESET');
});

test('a cancelled handshake resets its connection', async () => {
  const server = await tcpV4.listen();
  const controller = new AbortController();
  const opening = failure(connect(server, { signal: controller.signal }));
  const accepted = owned(await server.accept());
  await accepted.waitReadable();
  controller.abort('enough');
  expect(await opening).toBe('enough');
  expect((await failure(readAll(accepted))).code).toBe('ECONNRESET');
});

test('a handle connects after it was opened, also after a refusal', async () => {
  const [server, gone] = [await listen(), await listen()];
  const address = gone.local();
  await gone.close();
  const client = owned(await TLSClientSocketHandle.open({ ca }));
  expect((await failure(client.connect(address))).code).toBe('ECONNREFUSED');
  await client.connect(server.local());
  expect(client.protocol.authorized).toBe(true);
});

test('a handle connects again after a handshake that failed or was cancelled, with its options', async () => {
  const { cert, key } = makeCertificate('localhost');
  const [server, untrusted, silent] = [await listen(), await listen({ cert, key }), await tcpV4.listen()];
  const client = owned(await TLSClientSocketHandle.open({ ca, bind: '127.0.0.1:0' }));
  client.protocol.keepaliveDelaySeconds = 77;
  expect((await failure(client.connect(untrusted.local()))).code).toBe('DEPTH_ZERO_SELF_SIGNED_CERT');

  const controller = new AbortController();
  const cancelled = failure(client.connect(silent.local(), { signal: controller.signal }));
  const connecting = client.connect(server.local());
  await owned(await silent.accept()).waitReadable();
  controller.abort('enough');
  expect(await cancelled).toBe('enough');

  await connecting;
  await client.write('hi');
  expect(await readText(owned(await server.accept()), 2)).toBe('hi');
  expect([client.protocol.keepaliveDelaySeconds, client.protocol.nodelay]).toEqual([77, true]);
});

test('a server loads its keys once, however many handshakes are in progress or have failed', async () => {
  const loads = vi.spyOn(tls, 'createSecureContext');
  onTestFinished(() => loads.mockRestore());
  const server = await listen();
  const clients = await Promise.all(Array.from({ length: 30 }, () => plain(server)));
  await until(() => server.protocol.pendingHandshakes === 30);
  for (const client of clients) client.terminate();
  await until(() => server.protocol.failedHandshakes === 30);
  expect(loads).toHaveBeenCalledOnce();
});

test('handshakes that overlap and end out of order keep their own connections', async () => {
  const waiting = [];
  const server = await listen({ SNICallback: (_name, done) => waiting.push(done) });
  const names = ['a.test', 'b.test', 'c.test'];
  const sending = names.map(async (servername) =>
    (await connect(server, { servername, rejectUnauthorized: false })).write(servername),
  );
  await until(() => waiting.length === names.length);
  for (const done of waiting.reverse()) {
    done(null);
    const client = owned(await server.accept());
    expect(await readText(client, 6)).toBe(client.protocol.servername);
  }
  await Promise.all(sending);
});

test('node:tls loads at first need, and idle sockets let the process exit', async () => {
  const lines = await outputOf(`
    import { TLSClientSocketHandle, TLSServerSocketHandle } from 'polysock';
    const loaded = () => process.moduleLoadList.includes('NativeModule tls');
    console.log(loaded());
    const server = await TLSServerSocketHandle.open({ bind: '127.0.0.1:0', ...${JSON.stringify(loopback)} });
    const client = await TLSClientSocketHandle.open({ connect: server.local(), ca: ${JSON.stringify(ca)} });
    globalThis.kept = [server, client, await server.accept()];
    console.log(loaded());`);
  expect(lines).toEqual(['false', 'true']);
});
