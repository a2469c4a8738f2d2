import { ConnectedUDPClientSocketHandle, RawV4ClientSocketHandle, UDPClientSocketHandle } from 'polysock';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { runExample } from '../../support/examples.ts';
import { failure } from '../../support/failures.ts';
import { describeLink } from '../../support/links.ts';
import { ip, netSysctl } from '../../support/namespace.ts';
import { runScript } from '../../support/subprocess.ts';
import { eventually, isPending } from '../../support/waiting.ts';
import { createRouter } from './router.ts';

const addresses = (name: string, net: number, host: number) => [
  `address add 10.9.${net}.${host}/24 dev ${name}`,
  `address add fd09:${net}::${host}/64 dev ${name} nodad`,
  `link set ${name} up`,
];

async function listening(options = {}, Handle = UDPClientSocketHandle) {
  const socket = await open(Handle, options);
  socket.protocol.receiveErrors = true;
  return socket;
}

describeLink('ICMP errors', () => {
  const routers: Awaited<ReturnType<typeof createRouter>>[] = [];
  afterAll(() => {
    for (const router of routers) router.remove();
  });

  // We reach `far` through `near`, and the second link has a smaller MTU.
  beforeAll(async () => {
    const [near, far] = [await createRouter(), await createRouter()];
    routers.push(near, far);
    netSysctl('ipv6/conf/default/accept_dad', 0);
    ip(`link add out type veth peer name in netns ${near.pid}`, ...addresses('out', 1, 1));
    near.ip(`link add out mtu 1300 type veth peer name in mtu 1300 netns ${far.pid}`);
    near.ip(...addresses('in', 1, 2), ...addresses('out', 2, 1));
    near.ip('route add blackhole 10.9.3.0/24', 'route add prohibit 10.9.4.0/24');
    far.ip(...addresses('in', 2, 2), 'route add default via 10.9.2.1', 'route add ::/0 via fd09:2::1');
    ip('route add 10.9.0.0/16 via 10.9.1.2', 'route add fd09::/16 via fd09:1::2');
    // The links come up in the background.
    const socket = await UDPClientSocketHandle.open();
    socket.protocol.receiveErrors = true;
    for (const to of ['10.9.2.2:9', '[fd09:2::2]:9']) {
      await eventually(async () => {
        await socket.writeTo(to, 'ready?');
        const report = await socket.protocol.readError({ signal: AbortSignal.timeout(200) });
        expect([report.code, String(report.to)]).toEqual(['ECONNREFUSED', to]);
      });
    }
    await socket.close();
  }, 30_000);

  describe.for([
    { near: '10.9.1.2', far: '10.9.2.2', to: '10.9.2.2:9', exceeded: 11 },
    { near: 'fd09:1::2', far: 'fd09:2::2', to: '[fd09:2::2]:9', exceeded: 3 },
  ])('on the way to $far', ({ near, far, to, exceeded }) => {
    it.for([undefined, 'native'])('name the router and the datagram, on engine %s', async (engine) => {
      const socket = await listening({ engine });
      expect(socket.protocol.receiveErrors).toBe(true);
      await socket.writeTo(to, socket.protocol.withInfo('probe', { ttl: 1 }));
      const report = await socket.protocol.readError();
      expect(report).toMatchObject({ code: 'EHOSTUNREACH', icmpType: exceeded, icmpCode: 0 });
      expect([report.reporter, report.to, report.data].map(String)).toEqual([near, to, 'probe']);
    });

    it("give the next link's MTU, but not a failure that the write has reported", async () => {
      const socket = await listening({ connect: to }, ConnectedUDPClientSocketHandle);
      socket.protocol.pathMtuDiscovery = 'do';
      await socket.write(Buffer.alloc(1400));
      expect(await socket.protocol.readError()).toMatchObject({ code: 'EMSGSIZE', mtu: 1300 });
      expect(await failure(socket.write(Buffer.alloc(1400)))).toMatchObject({ code: 'EMSGSIZE' });
      await socket.write('small');
      expect(await socket.protocol.readError()).toMatchObject({ code: 'ECONNREFUSED' });
    });

    it('let traceroute list the hops', async () => {
      const { code, stdout } = await runExample('traceroute', '-W', '10', far);
      expect([code, stdout.replace(/ [\d.]+ ms/g, '')]).toEqual([0, `1 ${near}\n2 ${far}\n`]);
    });
  });

  it('let traceroute show silence and a refusal', async () => {
    const silent = await runExample('traceroute', '-m', '2', '-W', '0.05', '10.9.3.1');
    expect(silent).toMatchObject({ code: 1, stdout: '1 *\n2 *\n' });
    const refused = await runExample('traceroute', '-W', '10', '10.9.4.1');
    expect([refused.code, refused.stdout]).toEqual([
      1,
      expect.stringMatching(/^1 10.9.1.2 .* EHOSTUNREACH\n$/),
    ]);
  });

  it('reach a raw socket', async () => {
    const socket = await listening({ ipProtocol: 253 }, RawV4ClientSocketHandle);
    // Linux ignores an error that quotes less than eight bytes.
    await socket.writeTo('10.9.2.2', socket.protocol.withInfo('a raw probe', { ttl: 1 }));
    expect(String((await socket.protocol.readError()).reporter)).toBe('10.9.1.2');
  });

  it('fail no read, and no write to someone else', async () => {
    const socket = await listening({ bind: '127.0.0.1:0' });
    const [dead, live] = ['127.0.0.1:9', socket.local()];
    await Promise.all([socket.writeTo(dead, 'x'), socket.writeTo(live, 'a')]);
    await socket.writeManyTo([dead, live, dead, live].map((to, at) => ({ to, data: `${at}` })));
    for (const text of ['a', '1', '3']) expect(String(await socket.read())).toBe(text);
    for (const text of ['x', '0', '2']) expect(String((await socket.protocol.readError()).data)).toBe(text);
  });

  it('arrive while unread datagrams have stopped the reading', async () => {
    const socket = await listening({ bind: '127.0.0.1:0', engine: 'native' });
    const first = socket.waitReadable();
    for (let count = 0; count < 150; count++) await socket.writeTo(socket.local(), 'unread');
    await first;
    await socket.writeTo('127.0.0.1:9', 'x');
    expect(await socket.protocol.readError()).toMatchObject({ code: 'ECONNREFUSED' });
  });

  it('are kept up to 256', async () => {
    const socket = await listening();
    for (let count = 0; count < 300; count++) await socket.writeTo('127.0.0.1:9', `${count}`);
    await isPending(new Promise(() => {}));
    for (let count = 0; count < 256; count++)
      expect(`${(await socket.protocol.readError()).data}`).toBe(`${count}`);
    await socket.writeTo('127.0.0.1:9', 'later');
    expect(String((await socket.protocol.readError()).data)).toBe('later');
  });

  it('are waited for until a signal, the option or a close ends the wait', async () => {
    const socket = await listening();
    const { protocol } = socket;
    const cancel = new AbortController();
    const [cancelled, stopped] = [{ signal: cancel.signal }, {}].map((how) =>
      failure(protocol.readError(how)),
    );
    cancel.abort(new Error('enough'));
    expect((await cancelled).message).toBe('enough');
    protocol.receiveErrors = false;
    expect([(await stopped).code, protocol.receiveErrors]).toEqual(['EINVAL', false]);
    protocol.receiveErrors = true;
    const closed = failure(protocol.readError());
    await socket.close();
    expect((await closed).code).toBe('ERR_SOCKET_CLOSED');
  });

  it('keep the process alive while they are waited for', async () => {
    const { stdout } = await runScript(`
      const socket = await (await import('polysock')).UDPClientSocketHandle.open();
      socket.protocol.receiveErrors = true;
      setTimeout(() => socket.writeTo('127.0.0.1:9', 'x'), 20).unref();
      console.log((await socket.protocol.readError()).code);`);
    expect(stdout).toBe('ECONNREFUSED\n');
  });
});
