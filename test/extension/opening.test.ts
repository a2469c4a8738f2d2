import { TCPv4ClientSocketHandle, TCPv4ServerSocketHandle } from 'polysock';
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
