import {
  BSDAddressingPolicy,
  ConnectedCommunicationPolicy,
  checkSocketCast,
  DatagramFramingPolicy,
  dynamicSocketCast,
  INet4AddressingPolicy,
  INet6AddressingPolicy,
  INetAddressingPolicy,
  makeSocketPolicy,
  NotWritablePolicy,
  PolicyError,
  ReadablePolicy,
  StreamFramingPolicy,
  TCPv4ClientSocketHandle,
  TCPv4ServerSocketHandle,
  TCPv6ClientSocketHandle,
  UDPv4ClientSocketHandle,
  UNStreamClientSocketHandle,
  UnconnectedCommunicationPolicy,
} from 'polysock';
import { describe, expect, test } from 'vitest';
import { owned } from '../support/cleanup.ts';
import { failure, thrown } from '../support/failures.ts';
import { readText } from '../support/reading.ts';
import { connectedEnds, tcpV4 } from '../support/stream-pairs.ts';

const unconnected = async () => owned(await TCPv4ClientSocketHandle.open());

describe('casts', () => {
  test.each([
    ['its own name', TCPv4ClientSocketHandle],
    ['the empty policy', makeSocketPolicy()],
    ['its exact addressing', makeSocketPolicy(INet4AddressingPolicy)],
    ['a base of its addressing', makeSocketPolicy(INetAddressingPolicy)],
    ['a further base', makeSocketPolicy(BSDAddressingPolicy)],
    ['several axes', makeSocketPolicy(StreamFramingPolicy, ConnectedCommunicationPolicy, ReadablePolicy)],
  ])('a TCPv4 client casts to %s, as the same handle', async (_name, target) => {
    const client = await unconnected();
    expect(checkSocketCast(client, target)).toBe(true);
    expect(dynamicSocketCast(client, target)).toBe(client);
  });

  test.each([
    ['addressing', INet6AddressingPolicy],
    ['framing', DatagramFramingPolicy],
    ['communication', UnconnectedCommunicationPolicy],
    ['write', NotWritablePolicy],
  ])('a cast that fails on %s names the axis', async (axis, value) => {
    const client = await unconnected();
    const target = makeSocketPolicy(value);
    expect(checkSocketCast(client, target)).toBe(false);
    const error = thrown(() => dynamicSocketCast(client, target));
    expect(error).toBeInstanceOf(PolicyError);
    expect(error.message.toLowerCase()).toContain(axis);
  });

  test.each(
    Object.entries({
      TCPv6ClientSocketHandle,
      UDPv4ClientSocketHandle,
      UNStreamClientSocketHandle,
      TCPv4ServerSocketHandle,
    }),
  )('a TCPv4 client is no %s', async (_name, target) => {
    const client = await unconnected();
    expect(checkSocketCast(client, target)).toBe(false);
    expect(thrown(() => dynamicSocketCast(client, target))).toBeInstanceOf(PolicyError);
  });

  test('a server is no client, but what it accepts is', async () => {
    const server = await tcpV4.listen();
    expect(checkSocketCast(server, TCPv4ServerSocketHandle)).toBe(true);
    expect(checkSocketCast(server, TCPv4ClientSocketHandle)).toBe(false);
    await tcpV4.connect(server);
    expect(checkSocketCast(owned(await server.accept()).share(), TCPv4ClientSocketHandle)).toBe(true);
  });

  test('a target that is neither a policy nor a name is a TypeError', async () => {
    const client = await unconnected();
    expect(() => dynamicSocketCast(client, 'TCP')).toThrow(TypeError);
    expect(() => checkSocketCast(client, undefined)).toThrow(TypeError);
  });
});

describe('members that the policy forbids', () => {
  function expectPolicyError(error, axis) {
    expect(error).toBeInstanceOf(PolicyError);
    expect(error.message.toLowerCase()).toContain(axis);
  }

  test.each([
    ['readMany', 'framing'],
    ['readFrom', 'communication'],
    ['writeTo', 'communication'],
    ['writeManyTo', 'communication'],
  ])('%s on a stream rejects, naming %s', async (member, axis) => {
    const { client, accepted } = await connectedEnds(tcpV4);
    const args = { writeTo: [client.peer(), 'no'], writeManyTo: [[{ to: client.peer(), data: 'no' }]] };
    expectPolicyError(await failure(client[member](...(args[member] ?? []))), axis);
    await client.write('yes');
    expect(await readText(accepted, 3)).toBe('yes');
  });

  test('synchronous members throw', async () => {
    const { client } = await connectedEnds(tcpV4);
    expectPolicyError(
      thrown(() => client.tryReadFrom()),
      'communication',
    );
    expectPolicyError(
      thrown(() => client.dropped),
      'framing',
    );
  });

  test.each([
    ['readExactly', 'framing', [1]],
    ['readUntil', 'framing', ['\n']],
    ['shutdownWrite', 'framing', []],
    ['write', 'communication', ['x']],
    ['writeMany', 'communication', [['x']]],
  ])('%s on an unconnected datagram socket rejects, naming %s', async (member, axis, args) => {
    const socket = owned(await UDPv4ClientSocketHandle.open({ bind: '127.0.0.1:0' }));
    expectPolicyError(await failure(socket[member](...args)), axis);
  });
});
