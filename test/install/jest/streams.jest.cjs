const {
  SocketError,
  TCPClientSocketHandle,
  TCPServerSocketHandle,
  TLSServerSocketHandle,
} = require('polysock');

describe.each(['native', 'node'])('TCP on the %s engine', (engine) => {
  test('carries data, and reports a reset', async () => {
    const listener = await TCPServerSocketHandle.open({ bind: '127.0.0.1:0', engine });
    const client = await TCPClientSocketHandle.open({ connect: listener.local(), engine });
    const peer = await listener.accept();
    await client.write(new TextEncoder().encode('hello'));
    expect(String(await peer.read())).toBe('hello');
    peer.terminate();
    await expect(client.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
    await Promise.all([client.terminate(), listener.close()]);
  });

  // Node's own errors come from outside jest's sandbox, and are no instances of its `Error`.
  test("keeps the code of Node's errors", async () => {
    const listener = await TCPServerSocketHandle.open({ bind: '127.0.0.1:0', engine });
    const second = TCPServerSocketHandle.open({ bind: listener.local(), engine });
    await expect(second).rejects.toBeInstanceOf(SocketError);
    await expect(second).rejects.toMatchObject({ code: 'EADDRINUSE' });
    await listener.close();
  });
});

test("keeps the message of Node's errors", async () => {
  const opening = TLSServerSocketHandle.open({ bind: '127.0.0.1:0', cert: 'bad', key: 'bad' });
  await expect(opening).rejects.toThrow(/no start line/);
});
