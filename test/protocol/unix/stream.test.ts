import {
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { AddressError, SocketError, UNSocketAddress } from 'polysock';
import { describe, expect, test } from 'vitest';
import { freshName } from '../../support/addresses.ts';
import { owned } from '../../support/cleanup.ts';
import { failure } from '../../support/failures.ts';
import { readText } from '../../support/reading.ts';
import { onLinux } from '../../support/skipping.ts';
import { listenNode, unixStream } from '../../support/stream-pairs.ts';
import { stalledListener } from '../../support/streams.ts';
import { outputOf } from '../../support/subprocess.ts';
import { temporaryDirectory } from '../../support/temporary.ts';
import { isPending } from '../../support/waiting.ts';

const { Client, listen, connect, freshAddress } = unixStream;

async function expectServing(server) {
  const client = await connect(server);
  await client.write('x');
  await client.shutdownWrite();
  // A check for staleness may have come first, as a client that sends nothing.
  let text = '';
  while (!text) text = await readText(owned(await server.accept()));
  expect(text).toBe('x');
}

/** A socket file that nobody listens on. */
async function stalePath() {
  const { server, address } = await listenNode(freshAddress());
  const path = `${address}-stale`;
  linkSync(address, path);
  await new Promise((resolve) => server.close(resolve));
  return path;
}

describe('paths', () => {
  test('local and peer give the path', async () => {
    const bind = freshAddress();
    const server = await listen({ bind });
    const client = await connect(server);
    for (const address of [server.local(), client.peer(), owned(await server.accept()).local()]) {
      expect(address).toBeInstanceOf(UNSocketAddress);
      expect(address.path).toBe(bind);
    }
  });

  test.each([
    ['is too long', 'a'.repeat(120)],
    ['is too long in bytes only', 'é'.repeat(55)],
    ['holds a NUL', 'a\0b'],
  ])('a path that %s is an AddressError and leaves no file', async (_name, name) => {
    const directory = temporaryDirectory();
    const path = `${directory}/${name}`;
    expect(await failure(listen({ bind: path }))).toBeInstanceOf(AddressError);
    expect(await failure(Client.open({ connect: path }))).toBeInstanceOf(AddressError);
    expect(readdirSync(directory)).toEqual([]);
  });

  test.runIf(onLinux)('a path of 107 bytes works', async () => {
    const bind = `${temporaryDirectory()}/`.padEnd(107, 'a');
    await expectServing(await listen({ bind }));
    expect(statSync(bind).isSocket()).toBe(true);
  });

  test('listening in a missing directory names the directory', async () => {
    const directory = join(temporaryDirectory(), 'missing');
    const error = await failure(listen({ bind: join(directory, 's') }));
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ code: 'ENOENT', message: expect.stringContaining(directory) });
  });

  test('connecting tells a missing path from a dead one', async () => {
    const path = freshAddress();
    expect(await failure(Client.open({ connect: path }))).toMatchObject({
      code: 'ENOENT',
      syscall: 'connect',
      message: expect.stringContaining(path),
    });
    expect(await failure(Client.open({ connect: await stalePath() }))).toMatchObject({
      code: 'ECONNREFUSED',
    });
  });

  test('a path of digits is a path, and is removed even after a change of directory', async () => {
    const directory = temporaryDirectory();
    mkdirSync(join(directory, 'other'));
    writeFileSync(join(directory, 'other', '8080'), 'unrelated');
    const lines = await outputOf(`
      import { statSync } from 'node:fs';
      import net from 'node:net';
      import { UNStreamClientSocketHandle as Client, UNStreamServerSocketHandle as Server } from 'polysock';
      // Stop a mistaken TCP listener before it opens.
      const { listen } = net.Server.prototype;
      net.Server.prototype.listen = function (target, ...rest) {
        if (Number(target?.path ?? target?.port ?? target) >= 0) throw new Error('taken for a port');
        return listen.call(this, target, ...rest);
      };
      process.chdir(${JSON.stringify(directory)});
      const server = await Server.open({ bind: '8080' });
      console.log(statSync('8080').isSocket());
      await (await Client.open({ connect: '8080' })).close();
      process.chdir('other');
      await server.close();`);
    expect(lines).toEqual(['true']);
    expect(readdirSync(directory)).toEqual(['other']);
    expect(readdirSync(join(directory, 'other'))).toEqual(['8080']);
  });
});

describe('the socket file', () => {
  test.each(['close', 'terminate'])('is removed by %s', async (end) => {
    const directory = temporaryDirectory();
    const server = await listen({ bind: join(directory, 's') });
    expect(readdirSync(directory)).toEqual(['s']);
    await server[end]();
    expect(readdirSync(directory)).toEqual([]);
  });

  test('is left alone once a successor has taken the path', async () => {
    const bind = freshAddress();
    const first = await listen({ bind });
    unlinkSync(bind);
    const successor = await listen({ bind });
    await first.close();
    await expectServing(successor);
    await successor.close();
    expect(existsSync(bind)).toBe(false);
  });

  test('may be gone already at close', async () => {
    const server = await listen();
    unlinkSync(server.local().path);
    await expect(server.close()).resolves.toBeUndefined();
  });

  test('of a dead server is replaced only with removeStale', async () => {
    const bind = await stalePath();
    expect(await failure(listen({ bind }))).toMatchObject({ code: 'EADDRINUSE' });
    await expectServing(await listen({ bind, removeStale: true }));
  });

  test('need not exist for removeStale', async () => {
    await expectServing(await listen({ removeStale: true }));
  });

  test('of a live server is spared by removeStale', async () => {
    const server = await listen();
    expect(await failure(listen({ bind: server.local(), removeStale: true }))).toMatchObject({
      code: 'EADDRINUSE',
    });
    await expectServing(server);
  });

  test.runIf(onLinux)('of a busy server is spared by removeStale', async () => {
    const { address } = await stalledListener(unixStream);
    expect(await failure(listen({ bind: address, removeStale: true }))).toMatchObject({ code: 'EADDRINUSE' });
  });

  test('removeStale spares a file that is not a socket', async () => {
    const bind = freshAddress();
    writeFileSync(bind, 'precious');
    expect(await failure(listen({ bind, removeStale: true }))).toMatchObject({ code: 'EADDRINUSE' });
    expect(readFileSync(bind, 'utf8')).toBe('precious');
  });
});

test.runIf(onLinux)('a connect waits out a full backlog', async () => {
  const { address, resume } = await stalledListener(unixStream);
  const connecting = Client.open({ connect: address });
  expect(await isPending(connecting)).toBe(true);
  resume();
  expect(await readText(owned(await connecting))).toBe('hello');
});

test.runIf(onLinux)('an abstract name is exact, or ENOTSUP', async () => {
  const bind = freshName();
  const server = await listen({ bind }).catch((error) => error);
  if (server instanceof Error) return expect(server).toMatchObject({ code: 'ENOTSUP' });
  // Padding would show as further @ signs.
  expect(readFileSync('/proc/net/unix', 'utf8').includes(` ${bind}\n`)).toBe(true);
  await expectServing(server);
});

test('binding a client works or is ENOTSUP', async () => {
  const server = await listen();
  const bind = freshAddress();
  const client = await connect(server, { bind }).catch((error) => error);
  if (client instanceof Error) expect(client).toMatchObject({ code: 'ENOTSUP' });
  else expect(client.local().path).toBe(bind);
});

test('without the binding, binding a client is ENOTSUP', async () => {
  const source = `
    import { UNStreamClientSocketHandle as Client, UNStreamServerSocketHandle as Server } from 'polysock';
    const server = await Server.open({ bind: ${JSON.stringify(freshAddress())} });
    const opening = Client.open({ bind: ${JSON.stringify(freshAddress())}, connect: server.local() });
    console.log(await opening.catch((error) => error.code));
    await server.close();`;
  expect(await outputOf(source, { env: { POLYSOCK_NO_NATIVE: '1' } })).toEqual(['ENOTSUP']);
});
