import * as sock from 'polysock';
import { beforeAll, describe, expect, it } from 'vitest';
import { describeWithBinding } from '../../support/binding.ts';
import { owned } from '../../support/cleanup.ts';
import { describeInNamespace, ip } from '../../support/namespace.ts';
import { firewall, resolveTo, withSysctl } from './tcp-support.ts';

const { TCPClientSocketHandle: Client, TCPServerSocketHandle: Server } = sock;
const MANY = Array.from({ length: 12 }, (_, index) => `fd00::${index + 1}`);
const INPUT = 'filter hook input priority 0';

class OwnProtocol extends sock.NativeSocketProtocol {
  readonly policy = sock.makeSocketPolicy(
    sock.StreamSocketPolicy,
    sock.INetAddressingPolicy,
    sock.SocketBufferingPolicy,
  );

  override createClient() {
    return this.nativeClient({ domain: 10, type: 'stream' });
  }
}

describeWithBinding('with the binding', () =>
  describeInNamespace('connecting over TCP', () => {
    beforeAll(() => void ip(...MANY.map((host) => `address add ${host}/128 dev lo nodad`)));

    describe.each([
      ['the native engine', (connect) => Client.open({ connect, engine: 'native' })],
      ["Node's engine", (connect) => Client.open({ connect, engine: 'node' })],
      ["a program's protocol", (connect) => sock.ProtocolClientSocketHandle(OwnProtocol).open({ connect })],
    ])('on %s', (_, open) => {
      it('tries IPv4 second, when the first of twelve IPv6 addresses is silent', async (context) => {
        // Every other IPv6 address would answer, so the peer tells which came second.
        firewall(context, INPUT, `ip6 daddr ${MANY[0]} drop`);
        const server = owned(await Server.open({ bind: '[::]:0' }));
        resolveTo(...MANY, '127.0.0.1');
        const client = owned(await open(`many.test:${server.local().port}`));
        expect(String(client.peer().address)).toBe('127.0.0.1');
      });

      it('does not give up an address that is slow to answer', async (context) => {
        // The first SYN is lost, so the answer comes after the next address has had its turn.
        firewall(context, INPUT, 'tcp flags == syn ip daddr 127.0.0.1 numgen inc mod 1000 0 drop');
        const server = owned(await Server.open({ bind: '127.0.0.1:0' }));
        resolveTo('127.0.0.1', '::1');
        expect(
          owned(await open(`far.test:${server.local().port}`))
            .peer()
            .equals(server.local()),
        ).toBe(true);
      });

      it('reports the refusal, not the family that has no route', async () => {
        resolveTo('2001:db8::1', '127.0.0.1');
        await expect(open('down.test:9')).rejects.toMatchObject({ code: 'ECONNREFUSED' });
      });

      it.each(['127.0.0.1', '[::1]'])('is not connected to itself on %s', async (host) => {
        withSysctl('ipv4/ip_local_port_range', '20000 20000');
        await expect(open(`${host}:20000`).then(owned)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
        owned(await Server.open({ bind: `${host}:20000`, reuseAddress: false }));
      });
    });

    describe.each(['native', 'node'] as const)('a bound client on the %s engine', (engine) => {
      it.each(['127.0.0.1', '[::1]', '0.0.0.0'])('on %s:0 shares its port between servers', async (host) => {
        withSysctl('ipv4/ip_local_port_range', '21000 21001');
        for (let port = 7000; port < 7006; port++) {
          const server = owned(
            await Server.open({ bind: `${host.replace('0.0.0.0', '127.0.0.1')}:${port}` }),
          );
          owned(await Client.open({ bind: `${host}:0`, connect: server.local(), engine }));
        }
      });

      it('may connect to itself on purpose', async () => {
        const client = owned(
          await Client.open({ bind: '127.0.0.1:7100', connect: '127.0.0.1:7100', engine }),
        );
        await client.write('me');
        expect(String(await client.read())).toBe('me');
      });
    });
  }),
);
