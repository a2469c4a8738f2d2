import { TCPClientSocketHandle, TCPServerSocketHandle } from 'polysock';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startExample } from '../support/examples.ts';

/** Both ends of one connection through the proxy. */
async function throughProxy() {
  await using target = await TCPServerSocketHandle.open({ bind: '127.0.0.1:0' });
  const proxy = startExample('proxy', '127.0.0.1:0', String(target.local()));
  const connect = (await proxy.nextLine()).replace('Listening on ', '');
  const client = await TCPClientSocketHandle.open({ connect });
  const served = await target.accept();
  onTestFinished(() => void [client.terminate(), served.terminate()]);
  await client.write('?');
  await served.readExactly(1);
  return { proxy, connect, client, served };
}

describe('the proxy example', () => {
  it('carries more than the buffers hold, and passes each half-close on', async () => {
    const { client, served } = await throughProxy();
    const data = Buffer.alloc(16 << 20, 'polysock');
    const [received] = await Promise.all([
      served.readExactly(data.length),
      client.write(data),
      client.shutdownWrite(),
    ]);
    expect(received?.equals(data)).toBe(true);
    expect(await served.read()).toBeNull();
    await served.write('bye');
    await served.close();
    expect(String(await client.readExactly(3))).toBe('bye');
    expect(await client.read()).toBeNull();
  });

  it('passes a reset on, and resets a client whose target refuses', async () => {
    const { connect, client, served } = await throughProxy();
    served.terminate();
    await expect(client.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
    const another = async () => {
      await using socket = await TCPClientSocketHandle.open({ connect });
      await socket.read();
    };
    await expect(another()).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it('resets both ends at Ctrl-C, and exits', async () => {
    const { proxy, client, served } = await throughProxy();
    proxy.child.kill('SIGINT');
    for (const end of [client, served])
      await expect(end.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(await proxy.ended).toMatchObject({ code: 0, stderr: '' });
  });
});
