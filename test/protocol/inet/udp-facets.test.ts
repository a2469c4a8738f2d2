import {
  AddressError,
  BSDSocketProtocol,
  INetSocketProtocol,
  MulticastSocketProtocol,
  SocketError,
  TCPSocketProtocol,
  UNSocketProtocol,
} from 'polysock';
import { describe, expect, it } from 'vitest';
import { open } from '../../support/cleanup.ts';
import { plainPeer, udpKinds } from '../../support/datagram-pairs.ts';
import { CLOSED, expectWrongArgument, thrown } from '../../support/failures.ts';

const options = [
  { option: 'ttl', value: 7, wrong: [0, -2, 256, 1.5, Number.NaN, '7', undefined] },
  { option: 'multicastTtl', value: 0, wrong: [-2, 256, 1.5, '7'] },
  { option: 'broadcast', value: true, wrong: [1, 'true', undefined] },
  { option: 'multicastLoop', value: false, wrong: [0, 'false', null] },
];

describe.for(udpKinds)('$name', ({ Unconnected, Connected, host, bind }) => {
  describe.for(options)('$option', ({ option, value, wrong }) => {
    it('reads back what was set, on every handle', async () => {
      const handle = await open(Connected, { bind });
      expect(handle.protocol[option]).not.toBe(value);
      handle.protocol[option] = value;
      expect(handle.protocol[option]).toBe(value);
      expect(handle.share().protocol[option]).toBe(value);
    });

    it('can be set before the bind', async () => {
      const handle = await open(Unconnected);
      handle.protocol[option] = value;
      expect(handle.protocol[option]).toBe(value);
      await handle.bind(bind);
      expect(handle.protocol[option]).toBe(value);
    });

    it('refuses a wrong value by name, bound or not, and keeps the old one', async () => {
      for (const { protocol } of [await open(Unconnected), await open(Unconnected, { bind })]) {
        protocol[option] = value;
        for (const bad of wrong) {
          expectWrongArgument(
            thrown(() => Reflect.set(protocol, option, bad)),
            new RegExp(option),
          );
        }
        expect(protocol[option]).toBe(value);
      }
    });

    it('cannot be set once closed', async () => {
      const handle = await open(Unconnected, { bind });
      const { protocol } = handle;
      await handle.close();
      expect(thrown(() => Reflect.set(protocol, option, value))).toMatchObject(CLOSED);
    });
  });

  describe.for(['rcvbuf', 'sndbuf'])('%s', (option) => {
    // Linux doubles the size, to allow for its own bookkeeping.
    const applied = process.platform === 'linux' ? 40_000 : 20_000;

    it('reads back what the kernel made of it', async () => {
      const handle = await open(Unconnected, { bind });
      expect(handle[option]).not.toBe(applied);
      handle[option] = 20_000;
      expect(handle[option]).toBe(applied);
    });

    it('applies when set before a bind, a connect or a first write', async () => {
      const { address } = await plainPeer(host);
      for (const [Handle, start] of [
        [Unconnected, (handle) => handle.bind(bind)],
        [Connected, (handle) => handle.connect(address)],
        [Unconnected, (handle) => handle.writeTo(address, 'hello')],
      ]) {
        const handle = await open(Handle);
        handle[option] = 20_000;
        await start(handle);
        expect(handle[option]).toBe(applied);
      }
    });

    it('survives a failed bind', async () => {
      const { address } = await plainPeer(host);
      const handle = await open(Unconnected);
      handle[option] = 20_000;
      await expect(handle.bind(address)).rejects.toThrow();
      await handle.bind(bind);
      expect(handle[option]).toBe(applied);
    });

    it('refuses a wrong value by name', async () => {
      const handle = await open(Unconnected);
      for (const bad of [-1, 1.5, Number.NaN, 2 ** 32, '4096']) {
        expectWrongArgument(
          thrown(() => Reflect.set(handle, option, bad)),
          new RegExp(option),
        );
      }
    });
  });

  it('facet gives the facets that the protocol has, and no others', async () => {
    const handle = await open(Unconnected, { bind });
    for (const Facet of [BSDSocketProtocol, INetSocketProtocol]) expect(handle.facet(Facet)).toBeDefined();
    for (const Facet of [TCPSocketProtocol, UNSocketProtocol]) expect(handle.facet(Facet)).toBeUndefined();
    handle.facet(MulticastSocketProtocol).multicastTtl = 9;
    expect(handle.protocol.multicastTtl).toBe(9);
  });

  it('an unknown multicastInterface is ENODEV, and named', async () => {
    const { protocol } = await open(Unconnected, { bind });
    const error = thrown(() => Reflect.set(protocol, 'multicastInterface', 'nosuch0'));
    expect(error).toBeInstanceOf(SocketError);
    expect(error).toMatchObject({ code: 'ENODEV', message: expect.stringContaining('nosuch0') });
  });

  it('a group must be a multicast address', async () => {
    const { protocol } = await open(Unconnected, { bind });
    for (const group of [host, 'not an address']) {
      expect(
        thrown(() => protocol.joinGroup(group)),
        group,
      ).toBeInstanceOf(AddressError);
    }
  });

  it('reuseAddress lets two sockets share a port', async () => {
    const first = await open(Unconnected, { bind, reuseAddress: true });
    await expect(Unconnected.open({ bind: first.local() })).rejects.toMatchObject({ code: 'EADDRINUSE' });
    const second = await open(Unconnected, { bind: first.local(), reuseAddress: true });
    expect(second.local().equals(first.local())).toBe(true);
  });

  it('reusePort works, or is ENOTSUP', async () => {
    const share = async () => {
      const first = await open(Unconnected, { bind, reusePort: true });
      const second = await open(Unconnected, { bind: first.local(), reusePort: true });
      return second.local().equals(first.local());
    };
    expect(await share().catch((error) => error.code)).toBeOneOf([true, 'ENOTSUP']);
  });
});
