import { expect, test } from 'vitest';
import { describeEach, tcpV4, unixStream } from '../support/stream-pairs.ts';
import { outputOf } from '../support/subprocess.ts';
import { prelude } from './scripts.ts';

describeEach([tcpV4, unixStream], (kind) => {
  const run = (body) =>
    outputOf(`${prelude(kind)}
      const [socket, peer] = await pair();
      const flood = Buffer.alloc(16 << 20);
      // Fires only if something else keeps the process alive.
      const later = (action) => setTimeout(action, 20).unref();
      ${body}`);

  test('idle sockets let the process exit, whatever they did before', async () => {
    const lines = await run(`
      await Promise.all([socket.read(), peer.write('x')]);
      await Promise.all([socket.write(flood), peer.readExactly(flood.length)]);
      const controller = new AbortController();
      const { signal } = controller;
      const cancelled = Promise.allSettled([socket.read({ signal }), server.accept({ signal })]);
      controller.abort();
      await cancelled;
      const share = socket.share();
      await Promise.allSettled([share.read(), share.release()]);
      await peer.write('unread');
      console.log('done');`);
    expect(lines).toEqual(['done']);
  });

  test('each pending operation keeps the process alive', async () => {
    const lines = await run(`
      peer.unref();
      later(() => peer.write('x'));
      console.log(String(await socket.read()));
      later(() => peer.write('y'));
      await socket.waitReadable();
      console.log(String(socket.tryRead()));
      later(() => peer.readExactly(flood.length));
      await socket.write(flood);
      console.log('written');
      later(async () => { globalThis.late = await Client.open({ connect: server.local() }); });
      await (await server.accept()).close();
      console.log('accepted');`);
    expect(lines).toEqual(['x', 'y', 'written', 'accepted']);
  });

  test('unref lets the process exit with reads and accepts pending', async () => {
    const lines = await run(`
      socket.unref();
      socket.read().finally(() => console.log('read'));
      server.accept().finally(() => console.log('accepted'));
      server.unref();
      console.log('done');`);
    expect(lines).toEqual(['done']);
  });

  test('ref undoes unref', async () => {
    const lines = await run(`
      socket.unref();
      const reading = socket.read();
      socket.ref();
      later(() => peer.write('x'));
      console.log(String(await reading));`);
    expect(lines).toEqual(['x']);
  });

  test('unref of one handle leaves its shares alone', async () => {
    const lines = await run(`
      const share = socket.share();
      share.unref();
      later(() => peer.write('x'));
      console.log(String(await socket.read()));`);
    expect(lines).toEqual(['x']);
  });

  test('a close keeps the process alive while it lingers, and no longer', async () => {
    const lines = await run(`
      await Promise.all([socket.write('sent'), peer.write('unread')]);
      await socket.waitReadable();
      later(() => peer.terminate());
      await socket.close();
      console.log(process.getActiveResourcesInfo().includes('Timeout'));`);
    expect(lines).toEqual(['false']);
  });
});
