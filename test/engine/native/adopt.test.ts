import { closeSync, fstatSync, openSync } from 'node:fs';
import { join } from 'node:path';
import * as polysock from 'polysock';
import { expect, it, onTestFinished } from 'vitest';
import { freshPath } from '../../support/addresses.ts';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { tcpPair } from '../../support/stream-pairs.ts';
import { checkout, startScript } from '../../support/subprocess.ts';

const bind = '127.0.0.1:0';

/** Runs `source` in a child that has the socket as descriptor 3, and closes the parent's copy. */
async function bequeath(
  socket: { protocol: polysock.BSDSocketProtocol; close(): Promise<void> },
  source: string,
) {
  const { ended } = startScript(`import * as p from 'polysock'; ${source}`, { fd3: socket.protocol.fd });
  await socket.close();
  return () => ended.then(({ stdout, code }) => [stdout.trim(), code]);
}

const ECHO = 'await s.write(await s.readExactly(4)); await s.close();';

describeWithBinding('open({ fd })', () => {
  it.each(['TCPv4', 'TCP'])('adopts an inherited connection as %s', async (name) => {
    const { client, peer } = await tcpPair();
    const result = await bequeath(
      peer,
      `const s = await p.${name}ClientSocketHandle.open({ fd: 3 }); console.log(String(s.peer())); ${ECHO}`,
    );
    await client.write('ping');
    expect(`${await client.readExactly(4)}`).toBe('ping');
    expect(await result()).toEqual([`${client.local()}`, 0]);
  });

  it.each(['TCPv4', 'TCP'])('adopts an inherited listener as %s', async (name) => {
    const server = await polysock.TCPv4ServerSocketHandle.open({ bind });
    const connect = server.local();
    const result = await bequeath(
      server,
      `const l = await p.${name}ServerSocketHandle.open({ fd: 3 }); console.log(String(l.local())); const s = await l.accept(); ${ECHO}`,
    );
    const client = owned(await polysock.TCPv4ClientSocketHandle.open({ connect }));
    await client.write('ping');
    expect(`${await client.readExactly(4)}`).toBe('ping');
    expect(await result()).toEqual([`${connect}`, 0]);
  });

  it('adopts an inherited UDP socket', async () => {
    const socket = await polysock.UDPv4ClientSocketHandle.open({ bind });
    const address = socket.local();
    const result = await bequeath(
      socket,
      'const s = await p.UDPv4ClientSocketHandle.open({ fd: 3 }); const { data, from } = await s.readFrom(); await s.writeTo(from, data);',
    );
    const client = owned(await polysock.UDPv4ClientSocketHandle.open({ bind }));
    await client.writeTo(address, 'ping');
    expect(await client.readFrom()).toEqual({ data: Buffer.from('ping'), from: address });
    expect(await result()).toEqual(['', 0]);
  });

  it('adopts an inherited Unix connection', async () => {
    const path = freshPath();
    const server = owned(await polysock.UNStreamServerSocketHandle.open({ bind: path }));
    const client = owned(await polysock.UNStreamClientSocketHandle.open({ connect: path }));
    const result = await bequeath(
      await server.accept(),
      `const s = await p.UNStreamClientSocketHandle.open({ fd: 3 }); ${ECHO}`,
    );
    await client.write('ping');
    expect(`${await client.readExactly(4)}`).toBe('ping');
    expect(await result()).toEqual(['', 0]);
  });

  it('adopts an inherited Unix listener', async () => {
    const connect = `@polysock-adopt-${process.pid}`;
    const server = await polysock.UNStreamServerSocketHandle.open({ bind: connect });
    const result = await bequeath(
      server,
      `const s = await (await p.UNStreamServerSocketHandle.open({ fd: 3 })).accept(); ${ECHO}`,
    );
    const client = owned(await polysock.UNStreamClientSocketHandle.open({ connect }));
    await client.write('ping');
    expect(`${await client.readExactly(4)}`).toBe('ping');
    expect(await result()).toEqual(['', 0]);
  });

  it('refuses a wrong kind, and leaves it open', async () => {
    const { server, client, peer } = await tcpPair();
    const file = openSync(join(checkout, 'package.json'), 'r');
    onTestFinished(() => closeSync(file));
    for (const [Handle, fd, code] of [
      [polysock.UDPv4ClientSocketHandle, client.protocol.fd, 'EPROTOTYPE'],
      [polysock.TCPv6ClientSocketHandle, client.protocol.fd, 'EPROTOTYPE'],
      [polysock.UNStreamClientSocketHandle, client.protocol.fd, 'EPROTOTYPE'],
      [polysock.TCPv4ServerSocketHandle, client.protocol.fd, 'EINVAL'],
      [polysock.TCPv4ClientSocketHandle, server.protocol.fd, 'EINVAL'],
      [polysock.TCPClientSocketHandle, file, 'ENOTSOCK'],
    ] as const) {
      await expect(Handle.open({ fd })).rejects.toMatchObject({ code });
      expect(() => fstatSync(fd as number)).not.toThrow();
    }
    await expect(polysock.TCPv4ClientSocketHandle.open({ fd: 2 ** 30 })).rejects.toMatchObject({
      code: 'EBADF',
    });
    await expect(polysock.TCPv4ClientSocketHandle.open({ fd: -1 })).rejects.toThrow(/fd/);
    await client.write('ping');
    expect(`${await peer.read()}`).toBe('ping');
  });

  it.each(['node', 'native'] as const)(
    'refuses the descriptor of a handle on the %s engine',
    async (engine) => {
      const socket = owned(await polysock.UDPv4ClientSocketHandle.open({ engine, bind }));
      await expect(polysock.UDPv4ClientSocketHandle.open({ fd: socket.protocol.fd })).rejects.toMatchObject({
        code: 'EEXIST',
      });
      await socket.writeTo(socket.local(), 'ping');
      expect(`${await socket.read()}`).toBe('ping');
    },
  );
});
