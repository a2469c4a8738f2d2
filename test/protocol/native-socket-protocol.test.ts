import { constants } from 'node:os';
import * as p from 'polysock';
import { expect, it, onTestFinished, vi } from 'vitest';
import { requireBinding } from '../../dist/engine/binding/binding.js';
import { describeWithBinding } from '../support/binding.ts';
import { owned } from '../support/cleanup.ts';

const bind = '127.0.0.1:0';
const BASE = p.makeSocketPolicy(
  p.INet4AddressingPolicy,
  p.ReadablePolicy,
  p.WritablePolicy,
  p.SocketBufferingPolicy,
);

class OwnTcp extends p.NativeSocketProtocol {
  readonly policy = p.makeSocketPolicy(BASE, p.StreamFramingPolicy, p.ConnectedCommunicationPolicy);

  override createClient(options: p.NativeOptions) {
    return this.nativeClient({ domain: 2, type: 'stream', protocol: 6 }, options);
  }

  override createServer(options: p.NativeOptions) {
    return this.nativeServer({ domain: 2, type: 'stream', protocol: 6 }, options);
  }
}

class OwnDatagrams extends p.NativeSocketProtocol {
  readonly policy = p.makeSocketPolicy(BASE, p.DatagramFramingPolicy, p.UnconnectedCommunicationPolicy);

  override createClient({ kind }: { kind: p.SocketKind }) {
    return this.nativeClient(kind);
  }
}

/** Its addresses cannot express 127.0.0.2. */
class NarrowAddressingPolicy extends p.INet4AddressingPolicy {
  override readonly Address = class extends p.INet4SocketAddress {
    static override [Symbol.hasInstance] = (value: unknown) => value instanceof p.INet4SocketAddress;
    static override fromBytes(bytes: Uint8Array) {
      if (bytes[7] === 2) throw new Error('not one of ours');
      return p.INet4SocketAddress.fromBytes(bytes);
    }
  };
}

class NarrowDatagrams extends OwnDatagrams {
  override readonly policy = p.makeSocketPolicy(new OwnDatagrams().policy, NarrowAddressingPolicy);
}

const UDP = { domain: 2, type: 'datagram', protocol: 17 } as const;
const Client = p.ProtocolClientSocketHandle(OwnTcp);
const Server = p.ProtocolServerSocketHandle(OwnTcp);
const Datagrams = p.ProtocolClientSocketHandle(OwnDatagrams);

describeWithBinding("a user's protocol on the binding", () => {
  it('connects, accepts, streams and half-closes', async () => {
    const server = owned(await Server.open({ bind }));
    const client = owned(await Client.open({ connect: server.local() }));
    const peer = owned(await server.accept());
    expect(peer.peer()).toEqual(client.local());
    const data = Buffer.alloc(8_000_000, 'polysock');
    const [received] = await Promise.all([peer.readExactly(data.length), client.write(data)]);
    expect(received?.equals(data)).toBe(true);
    await client.shutdownWrite();
    expect(await peer.read()).toBeNull();
    await peer.write('bye');
    expect(`${await client.read()}`).toBe('bye');
  });

  it('reports an address in use and a refused connection', async () => {
    const server = owned(await Server.open({ bind }));
    const address = server.local();
    await expect(Server.open({ bind: address })).rejects.toMatchObject({ code: 'EADDRINUSE' });
    const idle = owned(await Client.open({ bind }));
    await expect(Client.open({ connect: idle.local() })).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });

  it('connects after a refusal', async () => {
    const [idle, client] = [owned(await Client.open({ bind })), owned(await Client.open())];
    await expect(client.connect(idle.local())).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    const server = owned(await Server.open({ bind }));
    await client.connect(server.local());
    expect(client.peer()).toEqual(server.local());
  });

  it('accepts a client that has already reset, with what it sent', async () => {
    const server = owned(await Server.open({ bind }));
    const binding = requireBinding('test');
    const fd = binding.socket(2, 1, 0);
    const name = new Uint8Array(128);
    binding.connect(fd, server.local().toBytes());
    const from = p.INet4SocketAddress.fromBytes(name.subarray(0, binding.getsockname(fd, name)));
    // All without a turn of the event loop, in which the server would accept.
    while (binding.write(fd, Buffer.from('reason')) === -11);
    binding.setsockopt(fd, 1, 13, new Uint8Array(Int32Array.of(1, 0).buffer));
    binding.close(fd);
    const peer = owned(await server.accept());
    expect([String(await peer.read()), peer.peer()]).toEqual(['reason', from]);
    await expect(peer.read()).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  it.for(['EPROTO', 'ENETDOWN', 'EHOSTUNREACH', 'ECONNABORTED'] as const)(
    "does not take a new connection's %s for the server's",
    async (code) => {
      const server = owned(await Server.open({ bind }));
      // No peer on loopback can make the kernel give these.
      const accept = vi.spyOn(requireBinding('test'), 'accept').mockReturnValueOnce(-constants.errno[code]);
      onTestFinished(() => accept.mockRestore());
      const client = owned(await Client.open({ connect: server.local() }));
      expect(owned(await server.accept()).peer()).toEqual(client.local());
    },
  );

  it('drops a datagram whose sender its addresses cannot express', async () => {
    const socket = owned(await p.ProtocolClientSocketHandle(NarrowDatagrams).open({ kind: UDP, bind }));
    const stranger = owned(await Datagrams.open({ kind: UDP, bind: '127.0.0.2:0' }));
    const to = socket.local();
    await Promise.all([
      socket.writeTo(to, 'before'),
      stranger.writeTo(to, 'odd'),
      socket.writeTo(to, 'after'),
    ]);
    expect(String(await socket.read())).toBe('before');
    await expect(socket.read()).rejects.toMatchObject({
      code: 'EPROTO',
      cause: { message: 'not one of ours' },
    });
    expect([String(await socket.read()), socket.dropped]).toEqual(['after', 1]);
  });

  it('takes the options that precede a bind, where it has ports', async () => {
    const server = owned(await Server.open({ bind, reusePort: true }));
    const { protocol } = owned(await Server.open({ bind: server.local(), reusePort: true }));
    expect([protocol.reusePort, protocol.reuseAddress]).toEqual([true, true]);
    await expect(Server.open({ v6Only: true })).rejects.toThrow(
      '"v6Only" is not an option of an IPv4 socket',
    );
    await expect(p.UNDatagramClientSocketHandle.open({ reusePort: true })).rejects.toThrow(
      '"reusePort" is not',
    );
  });

  it('tries each address of a name, and lists them if all fail', async () => {
    const server = owned(await Server.open({ bind }));
    const at = (host: string) => new p.INet4SocketAddress(host, server.local().port);
    class Named extends OwnTcp {
      override createClient({ hosts }) {
        return Object.assign(super.createClient({}), { resolve: async () => hosts.map(at) });
      }
    }
    const connect = (...hosts) => p.ProtocolClientSocketHandle(Named).open({ hosts, connect: 'name:1' });
    expect(owned(await connect('127.0.0.2', '127.0.0.1')).peer()).toEqual(server.local());
    await expect(connect('127.0.0.2', '127.0.0.3')).rejects.toThrow(/name:1: every.*0\.0\.2.*0\.0\.3/);
  });

  it('has options of its own, whose values are checked', async () => {
    const [TTL, BROADCAST] = [p.intOption('IP_TTL', 0, 2), p.flagOption('SO_BROADCAST', 1, 6)];
    class Options extends p.SocketFacet {
      swap(option, value) {
        const before = this.readOption(option);
        this.writeOption(option, value);
        return before;
      }
    }
    const Socket = p.ProtocolClientSocketHandle(OwnDatagrams.with(Options));
    const { protocol } = owned(await Socket.open({ kind: UDP }));
    protocol.swap(TTL, 7);
    expect([protocol.swap(TTL, 8), protocol.swap(BROADCAST, true), protocol.swap(BROADCAST, false)]).toEqual([
      7,
      false,
      true,
    ]);
    expect(() => protocol.swap(TTL, 1.5)).toThrow('"IP_TTL" must be an integer');
    expect(() => protocol.swap(BROADCAST, 1)).toThrow('"SO_BROADCAST" must be true or false');
  });

  it("is refused the error queue on Node's UDP engine, which would spin", async () => {
    const { protocol } = owned(await p.UDPv4ClientSocketHandle.open({ bind, engine: 'node' }));
    expect(() => protocol.setOption(0, 11, 1)).toThrow(/engine: 'native'.*ENOTSUP/);
  });

  it('exchanges datagrams', async () => {
    const socket = owned(await Datagrams.open({ kind: UDP, bind }));
    await socket.writeTo(socket.local(), 'ping');
    expect(await socket.readFrom()).toEqual({ data: Buffer.from('ping'), from: socket.local() });
  });

  it('refuses a kind that the policy or the kernel does not have', async () => {
    await expect(Datagrams.open({ kind: { domain: 2, type: 'stream' } })).rejects.toThrow(p.PolicyError);
    await expect(Datagrams.open({ kind: { domain: 9999, type: 'datagram' } })).rejects.toMatchObject({
      code: 'EAFNOSUPPORT',
    });
  });
});
