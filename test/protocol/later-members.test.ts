import * as sock from 'polysock';
import { describe, expect, it } from 'vitest';
import { describeWithBinding } from '../support/binding.ts';

/** The members of the first release. Every other one must be passed to `addedLater`. */
const FIRST: Record<string, string> = {
  BSDSocketProtocol: 'reuseAddress reusePort fd lingerSeconds device priority mark getOption setOption',
  DatagramSocketProtocol: 'broadcast kernelDropped receiveInfo infoOf',
  INetSocketProtocol: 'ttl tos pathMtuDiscovery pathMtu v6Only',
  MemorySocketProtocol: 'chunkSize bufferBytes bufferDatagrams maxDatagramBytes failRead failWrite',
  MulticastSocketProtocol: 'joinGroup leaveGroup multicastTtl multicastLoop multicastInterface',
  PacketSocketProtocol:
    'interface promiscuous allMulticast ignoreOutgoing statistics joinGroup leaveGroup attachFilter detachFilter joinFanout',
  RawSocketProtocol: 'headerIncluded checksumOffset',
  TCPSocketProtocol:
    'nodelay keepalive keepaliveDelaySeconds keepaliveIntervalSeconds keepaliveCount userTimeoutMs cork quickAck congestionControl inputQueueBytes outputQueueBytes info',
  TLSSocketProtocol:
    'peerCertificate alpnProtocol cipher version servername authorizationError authorized pendingHandshakes failedHandshakes lastHandshakeError',
  TunTapSocketProtocol: 'interface fd',
  UNSocketProtocol: 'peerCredentials writeWithDescriptors readWithDescriptors',
};

const facets = Object.entries(sock).filter(
  ([, value]) => value?.prototype instanceof sock.SocketFacet && !('with' in value),
);

function facetWith(name: string) {
  class Own extends sock.SocketFacet {}
  Object.defineProperty(Own.prototype, name, { get: () => 'own' });
  return Own;
}

describe.each(facets)('a facet beside %s', (facetName, BuiltIn) => {
  const names = Object.getOwnPropertyNames(BuiltIn.prototype).filter((name) => name !== 'constructor');
  const first = FIRST[facetName]?.split(' ') ?? [];
  const Base = sock.ConcreteSocketProtocol;

  it('wins over later members in any order, and clashes with the others', () => {
    for (const name of names) {
      const Own = facetWith(name);
      for (const mix of [
        () => Base.with(BuiltIn, Own),
        () => Base.with(Own, BuiltIn),
        () => Base.with(BuiltIn).with(Own),
        () => Base.with(Own).with(BuiltIn),
      ]) {
        if (first.includes(name)) expect(mix, name).toThrow('already has');
        else expect(new (mix())()[name], name).toBe('own');
      }
      expect(() => Base.with(BuiltIn, Own, facetWith(name)), name).toThrow('already has');
    }
  });
});

describeWithBinding('a later member', () => {
  it('gives way to a field that a constructor assigns, and stays on its facet', async () => {
    class Proxying extends sock.TCPv4Protocol {
      constructor() {
        super();
        this.multipath ??= 'mine';
        this.freeBind = 'also mine';
      }
    }
    await using client = await sock.ProtocolClientSocketHandle(Proxying).open();
    expect([client.protocol.multipath, client.protocol.freeBind]).toEqual(['mine', 'also mine']);
    expect(client.facet(sock.INetSocketProtocol).freeBind).toBe(false);
  });

  it('gives way in a subclass of its facet', async () => {
    class Extended extends sock.TCPSocketProtocol {
      constructor() {
        super();
        this.fastOpen = 'mine';
      }
    }
    expect(new Extended().fastOpen).toBe('mine');
  });

  it('that is read-only cannot be set', async () => {
    await using client = await sock.TCPv4ClientSocketHandle.open();
    expect(() => Reflect.set(client.protocol, 'multipath', true)).toThrow('"multipath" is read-only');
  });
});
