// Sockets whose descriptor others have too.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { socketPair, UDPv4ClientSocketHandle, UNStreamClientSocketHandle } from 'polysock';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { requireBinding } from '../../../dist/engine/binding/binding.js';
import { describeWithBinding } from '../../support/binding.ts';
import { expectBytes, MiB, pattern } from '../../support/bytes.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { readAll, readText } from '../../support/reading.ts';
import { connectedEnds, nodeTcp, nodeUnixStream, tcpV4, unixStream } from '../../support/stream-pairs.ts';
import { outputOf, startScript } from '../../support/subprocess.ts';
import { turns } from '../../support/waiting.ts';

/** Passes the descriptor of `handle` to a new handle of this name, and closes the first. */
async function passOn(handle, name) {
  const [near, far] = (await socketPair(UNStreamClientSocketHandle, { receiveDescriptors: true })).map(owned);
  await near.protocol.writeWithDescriptors('x', [handle.protocol.fd]);
  await turns();
  await handle.close();
  return owned(await name.open({ fd: (await far.protocol.readWithDescriptors()).descriptors[0] }));
}

describeWithBinding('a descriptor that is passed on', () => {
  describe.each([tcpV4, nodeTcp, unixStream, nodeUnixStream])('$name with the engine $engine', (kind) => {
    test.for(['accepted', 'client'])('takes along what had come to the %s end', async (side) => {
      const ends = await connectedEnds(kind);
      const [socket, peer] = side === 'client' ? [ends.client, ends.accepted] : [ends.accepted, ends.client];
      await peer.write('request');
      await socket.write('greeting');
      await turns();
      const heir = await passOn(socket, kind.Client);
      expect(await readText(heir, 7)).toBe('request');
      await heir.write(' and reply');
      await heir.close();
      expect(await readText(peer)).toBe('greeting and reply');
    });

    test('that is not passed on gives its input to the first call that cannot wait', async () => {
      const { client, accepted } = await connectedEnds(kind);
      await client.write('request');
      await client.shutdownWrite();
      expect([String(accepted.tryRead()), accepted.tryRead(), accepted.eof()]).toEqual([
        'request',
        null,
        true,
      ]);
    });

    test('that is not passed on still closes cleanly over input that nobody asked for', async () => {
      const { client, accepted } = await connectedEnds(kind);
      await client.write('request');
      await accepted.close();
      expect(await client.read()).toBeNull();
    });
  });

  test('takes along what was peeked at', async () => {
    const { client, accepted } = await connectedEnds(tcpV4);
    const peeking = accepted.protocol.peek({ limit: 3 });
    await client.write('GET /');
    expect(String(await peeking)).toBe('GET');
    expect(await readText(await passOn(accepted, tcpV4.Client), 5)).toBe('GET /');
  });

  test('leaves later datagrams and clients to its heir', async () => {
    const udp = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }));
    const server = await tcpV4.listen();
    expect([udp.protocol.fd, server.protocol.fd]).not.toContain(undefined);
    await udp.writeTo(udp.local(), 'question');
    await (await tcpV4.connect(server)).write('request');
    await turns();
    expect(String(await (await passOn(udp, UDPv4ClientSocketHandle)).read())).toBe('question');
    expect(await readText(owned(await (await passOn(server, tcpV4.Server)).accept()), 7)).toBe('request');
  });
});

describeWithBinding('a descriptor that a child has made blocking', () => {
  test('holds up no accept, read or write', async () => {
    const lines = await outputOf(`
      import { spawnSync } from 'node:child_process';
      import * as p from 'polysock';
      const block = ({ protocol }) => spawnSync('true', { stdio: [protocol.fd] });
      const server = await p.TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
      block(server);
      const client = await p.TCPv4ClientSocketHandle.open({ connect: server.local() });
      const accepted = await server.accept();
      block(accepted);
      console.log(accepted.tryRead());
      const writing = accepted.write(Buffer.alloc(2 ** 25));
      console.log((await client.readExactly(2 ** 25)).length, await writing);`);
    expect(lines).toEqual(['undefined', `${2 ** 25} undefined`]);
  });

  test('holds up no connect to a full Unix backlog', async () => {
    const server = await unixStream.listen({ engine: 'native', backlog: 1, maxQueuedClients: 1 });
    for (let count = 0; count < 3; count++) await unixStream.connect(server);
    const client = owned(await UNStreamClientSocketHandle.open({ engine: 'native' }));
    spawnSync('true', { stdio: [client.protocol.fd] });
    const connecting = client.connect(server.local());
    owned(await server.accept());
    await expect(connecting).resolves.toBeUndefined();
  });
});

describeWithBinding('descriptor 0, as under inetd', () => {
  test.for(['node', 'native'])(
    'closes for good on the %s engine, and its number stays taken',
    async (engine) => {
      const { client, accepted } = await connectedEnds(tcpV4);
      const source = `
      import { once } from 'node:events';
      import { readlinkSync } from 'node:fs';
      import net from 'node:net';
      import * as p from 'polysock';
      const socket = await p.TCPv4ClientSocketHandle.open({ fd: 0, engine: '${engine}' });
      await socket.write(await socket.read());
      await socket.close();
      await once(net.createServer().listen(0, '127.0.0.1').close(), 'close');
      console.log(readlinkSync('/proc/self/fd/0'));
      setInterval(() => {}, 1000);`;
      const { child, output } = startScript(source, { stdin: accepted.protocol.fd });
      await accepted.close();
      await client.write('echo');
      expect(await readText(client)).toBe('echo');
      expect(output.stdout || String(await once(child.stdout, 'data'))).toBe('/dev/null\n');
    },
  );
});

describeWithBinding('a client that resets before it is accepted', () => {
  test.for([tcpV4, nodeTcp])('has its address with the engine $engine', async (kind) => {
    const server = await kind.listen();
    const source = `require('net').connect(${server.local().port}, '127.0.0.1', function () {
      console.log(this.localPort); this.resetAndDestroy(); })`;
    const port = Number(spawnSync(process.execPath, ['-e', source]).stdout);
    const { client, from } = await server.acceptFrom();
    expect([from.port, owned(client).peer().port]).toEqual([port, port]);
    expect(await failure(client.read())).toMatchObject({ code: 'ECONNRESET' });
  });
});

test('without the binding, acceptFrom skips a client that has reset', async () => {
  const lines = await outputOf(
    `import { spawnSync } from 'node:child_process';
    import * as p from 'polysock';
    const server = await p.TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
    const reset = "require('net').connect(process.argv[1], '127.0.0.1', function () { this.resetAndDestroy(); })";
    spawnSync(process.execPath, ['-e', reset, server.local().port]);
    const client = await p.TCPv4ClientSocketHandle.open({ connect: server.local() });
    console.log((await server.acceptFrom()).from.equals(client.local()), server.dropped);`,
    { env: { POLYSOCK_NO_NATIVE: '1' } },
  );
  expect(lines).toEqual(['true 1']);
});

describeWithBinding('a stream write', () => {
  test.for([10, 8 * MiB])('of %i bytes outlasts a passing ENOBUFS', async (size) => {
    const { client, accepted } = await connectedEnds(tcpV4);
    const binding = requireBinding('test');
    const { send } = binding;
    let calls = 0;
    const spy = vi
      .spyOn(binding, 'send')
      .mockImplementation((fd, data) => (++calls % 3 === 0 ? send(fd, data) : -105));
    onTestFinished(() => spy.mockRestore());
    const [received] = await Promise.all([
      readAll(accepted),
      client.write(pattern(size)),
      client.shutdownWrite(),
    ]);
    expectBytes(received, pattern(size));
  });
});
