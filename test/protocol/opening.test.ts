import {
  PacketSocketHandle,
  TapSocketHandle,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
} from 'polysock';
import { expect, it } from 'vitest';

it('an error from open has the caller in its stack', async () => {
  await using server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  async function theCaller(open) {
    await open();
  }
  for (const open of [
    () => TCPv4ServerSocketHandle.open({ bind: server.local() }),
    () => TCPv4ClientSocketHandle.open({ connect: '127.0.0.1' }),
  ]) {
    expect((await theCaller(open).catch((error) => error)).stack).toContain('theCaller');
  }
});

it('a misspelt option on a protocol throws', async () => {
  await using client = await TCPv4ClientSocketHandle.open();
  expect(() => {
    client.protocol.noDelay = true;
  }).toThrow(/noDelay/);
});

it('an error on a connection names the peer', async () => {
  await using server = await TCPv4ServerSocketHandle.open({ bind: '127.0.0.1:0' });
  await using client = await TCPv4ClientSocketHandle.open({ connect: server.local() });
  (await server.accept()).terminate();
  await expect(client.read()).rejects.toMatchObject({
    message: `read ${server.local()}: connection reset by peer (ECONNRESET)`,
    address: server.local(),
  });
});

it('a handle name is called as it is exported', () => {
  const names = { PacketSocketHandle, TapSocketHandle, TCPv4ServerSocketHandle };
  expect(Object.values(names).map(({ name }) => name)).toEqual(Object.keys(names));
});
