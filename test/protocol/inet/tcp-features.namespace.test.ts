import * as sock from 'polysock';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { ca, loopback as identity } from '../../support/certificates.ts';
import { owned } from '../../support/cleanup.ts';
import { describeInNamespace, ip, netSysctl } from '../../support/namespace.ts';
import { firewall, resolveTo, tcpCounter, withSysctl } from './tcp-support.ts';

const { TCPClientSocketHandle: Client, TCPServerSocketHandle: Server, UDPClientSocketHandle: Udp } = sock;
const bind = '127.0.0.1:0';

describeWithBinding('with the binding', () =>
  describeInNamespace('TCP', () => {
    beforeAll(() => netSysctl('ipv4/tcp_fastopen', 3));

    describe.each(['native', 'node'] as const)('on the %s engine', (engine) => {
      const listen = (options = {}) => Server.open({ bind, engine, ...options }).then(owned);
      const connect = (to, options = {}) => Client.open({ connect: to, engine, ...options }).then(owned);

      describe('Fast Open', () => {
        /** A server whose cookie this host has. */
        async function knownServer() {
          const server = await listen();
          server.protocol.fastOpenBacklog = 16;
          expect(server.protocol.fastOpenBacklog).toBe(16);
          await (await connect(server.local(), { fastOpen: true })).write('first');
          owned(await server.accept());
          return server;
        }

        it.each([5, 1 << 20])('sends the start of %i bytes with the SYN', async (size) => {
          const server = await knownServer();
          const before = tcpCounter('TCPFastOpenPassive');
          const client = await connect(server.local(), { fastOpen: true });
          const data = Buffer.alloc(size, 'abcdefg');
          const writing = client.write(data);
          expect([client.protocol.fastOpen, String(client.peer())]).toEqual([true, String(server.local())]);
          expect((await owned(await server.accept()).readExactly(size)).equals(data)).toBe(true);
          await writing;
          expect(tcpCounter('TCPFastOpenPassive')).toBe(before + 1);
        });

        it('loses nothing when the SYN is lost and the client closes at once', async (context) => {
          const server = await knownServer();
          firewall(context, 'filter hook input priority 0', 'tcp flags == syn numgen inc mod 1000 0 drop');
          // After the loss the kernel would avoid Fast Open to this address.
          onTestFinished(() => void ip('tcp_metrics flush all'));
          const client = await connect(server.local(), { fastOpen: true });
          await client.write('hello');
          await client.close();
          expect(String(await owned(await server.accept()).readExactly(5))).toBe('hello');
        });

        it('lets the server speak first, and a client end without a write', async () => {
          const server = await knownServer();
          const client = await connect(server.local(), { fastOpen: true });
          await owned(await server.accept()).write('220');
          expect(String(await client.read())).toBe('220');
          await (await connect(server.local(), { fastOpen: true })).shutdownWrite();
          expect(await owned(await server.accept()).read()).toBeNull();
        });

        it('carries the start of a TLS handshake', async () => {
          await knownServer();
          const server = owned(await sock.TLSServerSocketHandle.open({ bind, engine, ...identity }));
          server.protocol.fastOpenBacklog = 16;
          const before = tcpCounter('TCPFastOpenPassive');
          const options = { connect: server.local(), engine, ca, fastOpen: true };
          await owned(await sock.TLSClientSocketHandle.open(options)).write('hi');
          expect(String(await owned(await server.accept()).read())).toBe('hi');
          expect(tcpCounter('TCPFastOpenPassive')).toBe(before + 1);
        });

        it('reports a refusal in the first write', async () => {
          await knownServer();
          const client = await connect('127.0.0.1:9', { fastOpen: true });
          await expect(client.write('x')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
        });

        it('still finds the live one of several addresses', async () => {
          await knownServer();
          const server = await listen({ bind: '[::1]:0' });
          resolveTo('127.0.0.1', '::1');
          const client = await connect(`two.test:${server.local().port}`, { fastOpen: true });
          expect(String(client.peer())).toBe(String(server.local()));
        });

        it('is left out where the kernel has it off', async () => {
          withSysctl('ipv4/tcp_fastopen', 0);
          expect((await connect((await listen()).local(), { fastOpen: true })).protocol.fastOpen).toBe(false);
        });
      });

      it.each([
        [true, true, 1],
        [true, false, 1],
        [false, true, 1],
        [true, true, 0],
      ])('Multipath: client %s, server %s, kernel %i', async (onClient, onServer, enabled) => {
        withSysctl('mptcp/enabled', enabled);
        const server = await listen({ multipath: onServer });
        const client = await connect(server.local(), { multipath: onClient });
        await client.write('hi');
        const peer = owned(await server.accept());
        expect(String(await peer.read())).toBe('hi');
        const expected = onClient && onServer && enabled === 1;
        expect([client.protocol.multipath, peer.protocol.multipath]).toEqual([expected, expected]);
        if (expected) await expect(client.protocol.writeUrgent(1)).rejects.toMatchObject({ code: 'ENOTSUP' });
      });

      it('maxSegmentBytes limits what the peer sends', async () => {
        const server = await listen();
        const client = owned(await Client.open({ engine }));
        expect(() => Reflect.set(client.protocol, 'maxSegmentBytes', 87)).toThrow('"maxSegmentBytes"');
        client.protocol.maxSegmentBytes = 600;
        expect(client.protocol.maxSegmentBytes).toBe(600);
        await client.connect(server.local());
        expect(owned(await server.accept()).protocol.info.sendMss).toBeLessThanOrEqual(600);
      });

      it('notSentLowWaterBytes keeps unsent data out of the kernel', async () => {
        const client = await connect((await listen()).local());
        client.sndbuf = 1 << 20;
        client.protocol.notSentLowWaterBytes = 1000;
        client.write(Buffer.alloc(32 << 20)).catch(() => {});
        await vi.waitUntil(() => client.protocol.info.unsentBytes > 0);
        expect(client.protocol.info.unsentBytes).toBeLessThan(100_000);
      });

      it('a filter drops segments until it is detached', async () => {
        const server = await listen();
        const client = await connect(server.local());
        const peer = owned(await server.accept());
        peer.protocol.attachFilter([[0x06, 0, 0, 0]]);
        await client.write('late');
        await vi.waitUntil(() => client.protocol.info.totalRetransmits > 0, 10_000);
        peer.protocol.detachFilter();
        expect(String(await peer.read())).toBe('late');
      });

      it('has a cookie once it has a socket, and a CPU', async () => {
        const client = owned(await Client.open({ engine }));
        expect([client.protocol.socketCookie, client.protocol.incomingCpu]).toEqual([undefined, undefined]);
        client.protocol.incomingCpu = 0;
        expect(client.protocol.incomingCpu).toBe(0);
        await client.connect((await listen()).local());
        expect(client.protocol.socketCookie).toBeGreaterThan(0n);
      });

      describe.each([
        ['127.0.0.1', '127.0.0.9', '192.0.2.7', 'ip'],
        ['[::1]', '[::1]', '[2001:db8::7]', 'ip6'],
      ])('as a proxy on %s', (loopback, asked, foreign, family) => {
        it.each(['freeBind', 'transparent'])('%s binds to a foreign address', async (name) => {
          for (const Handle of [Server, Udp]) {
            const options = { bind: `${foreign}:0`, engine };
            await expect(Handle.open(options)).rejects.toMatchObject({ code: 'EADDRNOTAVAIL' });
            await expect(Handle.open({ ...options, [name]: 1 })).rejects.toThrow(`"${name}"`);
            const socket = owned(await Handle.open({ ...options, [name]: true }));
            expect([socket.protocol[name], String(socket.local())]).toEqual([
              true,
              `${foreign}:${socket.local().port}`,
            ]);
          }
        });

        it('sends from a foreign address', async () => {
          const receiver = owned(await Udp.open({ bind: `${loopback}:0` }));
          const sender = owned(await Udp.open({ bind: `${foreign}:53`, transparent: true, engine }));
          await sender.writeTo(receiver.local(), 'answer');
          expect(String((await receiver.readFrom()).from)).toBe(`${foreign}:53`);
        });

        it.for([
          ['nat hook output priority -100', 'redirect to '],
          ['filter hook prerouting priority -150', `tproxy ${family} to ${loopback}`],
        ])('learns the original destination under %s', async ([hook, action], context) => {
          const server = await listen({ bind: '[::]:0', transparent: true });
          firewall(context, hook, `tcp dport 80 ${action}:${server.local().port}`);
          await connect(`${asked}:80`);
          expect(String(owned(await server.accept()).protocol.originalDestination)).toBe(`${asked}:80`);
        });
      });
    });
  }),
);
