import { readFileSync } from 'node:fs';
import { TCPSocketProtocol } from 'polysock';
import { expect, test } from 'vitest';
import { owned } from '../../support/cleanup.ts';
import { CLOSED, failure, thrown } from '../../support/failures.ts';
import { onLinux } from '../../support/skipping.ts';
import {
  connectedEnds,
  describeEach,
  streamProtocols,
  tcpV4,
  unixStream,
} from '../../support/stream-pairs.ts';
import { outputOf } from '../../support/subprocess.ts';

const settings = { nodelay: true, keepalive: true, keepaliveDelaySeconds: 900 };
const settingsOf = ({ protocol: { nodelay, keepalive, keepaliveDelaySeconds } }) => ({
  nodelay,
  keepalive,
  keepaliveDelaySeconds,
});

/** Seconds until the kernel's first keepalive probe on an IPv4 connection, if it has one planned. */
function kernelKeepalive(socket) {
  const suffix = ({ port }) => `:${port.toString(16).toUpperCase().padStart(4, '0')}`;
  const row = readFileSync('/proc/net/tcp', 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .find(
      ([, local, peer]) => local?.endsWith(suffix(socket.local())) && peer.endsWith(suffix(socket.peer())),
    );
  const [timer, ticks] = row[5].split(':');
  return timer === '02' ? Number.parseInt(ticks, 16) / 100 : undefined;
}

describeEach(
  streamProtocols,
  (kind) => {
    test('options read back as they were set, on that socket only', async () => {
      const { client, accepted } = await connectedEnds(kind);
      const untouched = settingsOf(accepted);
      expect(untouched.keepalive).toBe(false);
      Object.assign(client.protocol, settings);
      expect(settingsOf(client)).toEqual(settings);
      expect(settingsOf(accepted)).toEqual(untouched);
      Object.assign(client.protocol, { nodelay: false, keepalive: false });
      expect(settingsOf(client)).toEqual({ ...settings, nodelay: false, keepalive: false });
    });

    test('options set before connect are kept', async () => {
      const client = owned(await kind.Client.open());
      Object.assign(client.protocol, settings);
      await client.connect((await kind.listen()).local());
      expect(settingsOf(client)).toEqual(settings);
    });

    test('options of a server pass to its clients, which can then differ', async () => {
      const server = await kind.listen();
      Object.assign(server.protocol, settings);
      await kind.connect(server);
      const accepted = owned(await server.accept());
      expect(settingsOf(accepted)).toEqual(settings);
      accepted.protocol.nodelay = false;
      expect(settingsOf(server)).toEqual(settings);
    });

    test('reusePort works or is ENOTSUP', async () => {
      const outcome = await kind
        .listen({ reusePort: true })
        .then((first) => kind.listen({ reusePort: true, bind: first.local() }))
        .then(
          () => 'shared',
          (error) => error.code,
        );
      expect(['shared', 'ENOTSUP']).toContain(outcome);
    });
  },
  'tcp',
);

test.runIf(onLinux)('keepalive reaches the kernel, however it was set', async () => {
  const server = await tcpV4.listen();
  Object.assign(server.protocol, settings);
  const early = owned(await tcpV4.Client.open());
  Object.assign(early.protocol, settings);
  await early.connect(server.local());
  const inherited = owned(await server.accept());
  const late = await tcpV4.connect(server);
  expect(kernelKeepalive(late)).toBeUndefined();
  Object.assign(late.protocol, settings);

  for (const socket of [early, inherited, late]) {
    expect(kernelKeepalive(socket)).toBeGreaterThan(800);
    expect(kernelKeepalive(socket)).toBeLessThan(1000);
  }
  late.protocol.keepalive = false;
  expect(kernelKeepalive(late)).toBeUndefined();
});

test.each([1, 32_767])('a keepalive delay of %d s is taken', async (seconds) => {
  const { client } = await connectedEnds(tcpV4);
  client.protocol.keepaliveDelaySeconds = seconds;
  expect(client.protocol.keepaliveDelaySeconds).toBe(seconds);
});

test.each([
  ...[0, -1, 0.999, 1.5, 32_768, 40_000, Number.NaN].map((value) => [
    'keepaliveDelaySeconds',
    value,
    RangeError,
  ]),
  ['nodelay', 'yes', TypeError],
  ['keepalive', 1, TypeError],
])('%s = %s is refused and changes nothing', async (option, value, kind) => {
  const { client } = await connectedEnds(tcpV4);
  const before = settingsOf(client);
  const error = thrown(() => Object.assign(client.protocol, { [option]: value }));
  expect(error).toBeInstanceOf(kind);
  expect(error.message).toContain(option);
  expect(settingsOf(client)).toEqual(before);
});

test('facet gives the TCP facet of TCP sockets only', async () => {
  const { client } = await connectedEnds(tcpV4);
  client.facet(TCPSocketProtocol).keepaliveDelaySeconds = 77;
  expect(client.protocol.keepaliveDelaySeconds).toBe(77);
  expect((await connectedEnds(unixStream)).client.facet(TCPSocketProtocol)).toBeUndefined();
});

test('an option cannot be set after close', async () => {
  const { client } = await connectedEnds(tcpV4);
  const { protocol } = client;
  await client.close();
  expect(thrown(() => Object.assign(protocol, { nodelay: true }))).toMatchObject(CLOSED);
});

test('setting an option after a reset does not hide the reset', async () => {
  const { client, accepted } = await connectedEnds(tcpV4);
  accepted.terminate();
  await failure(client.read());
  thrown(() => Object.assign(client.protocol, settings));
  expect(await failure(client.read())).toMatchObject({ code: 'ECONNRESET' });
});

test.each([
  ['rcvbuf', 32_768],
  ['sndbuf', 32_768],
  ['ttl', 7],
])('%s works or is ENOTSUP', async (option, value) => {
  const { client } = await connectedEnds(tcpV4);
  const target = option === 'ttl' ? client.protocol : client;
  const error = thrown(() => Object.assign(target, { [option]: value }));
  // Linux doubles buffer sizes.
  if (error instanceof Error) expect(error).toMatchObject({ code: 'ENOTSUP' });
  else expect([value, 2 * value]).toContain(target[option]);
});

test('without the binding, the options that need it are ENOTSUP', async () => {
  const source = `
    import { TCPv4ClientSocketHandle as Client, TCPv4ServerSocketHandle as Server } from 'polysock';
    const server = await Server.open({ bind: '127.0.0.1:0' });
    const client = await Client.open({ connect: server.local() });
    for (const [target, option] of [[client, 'rcvbuf'], [client, 'sndbuf'], [client.protocol, 'ttl']]) {
      try { target[option] = option === 'ttl' ? 7 : 32768; } catch (error) { console.log(option, error.code); }
    }
    await Promise.all([client.close(), server.close()]);`;
  expect(await outputOf(source, { env: { POLYSOCK_NO_NATIVE: '1' } })).toEqual([
    'rcvbuf ENOTSUP',
    'sndbuf ENOTSUP',
    'ttl ENOTSUP',
  ]);
});
