import { inspect } from 'node:util';
import {
  ConnectedCommunicationPolicy,
  checkSocketCast,
  DatagramFramingPolicy,
  dynamicSocketCast,
  makeSocketPolicy,
  PolicyError,
  StreamFramingPolicy,
  UnconnectedCommunicationPolicy,
} from 'polysock';
import { expect, it } from 'vitest';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { failure } from '../../support/failures.ts';
import { openLink } from './link.ts';

export function members(row: DatagramRow): void {
  it('has the policy of its kind', async () => {
    const { receiver } = await openLink(row);
    const communication = row.connected ? ConnectedCommunicationPolicy : UnconnectedCommunicationPolicy;
    const policy = makeSocketPolicy(DatagramFramingPolicy, communication);
    expect(policy.isBaseOf(receiver.policy)).toBe(true);
    expect(checkSocketCast(receiver, policy)).toBe(true);
    expect(() => dynamicSocketCast(receiver, makeSocketPolicy(StreamFramingPolicy))).toThrow(PolicyError);
  });

  it('a forbidden member is a PolicyError that names the axis', async () => {
    const { receiver, to, expectIdle } = await openLink(row);
    const refuses = async (axis: RegExp, calls: object) => {
      for (const [member, args] of Object.entries(calls)) {
        const error = await failure((async () => receiver[member](...args))());
        expect(error, member).toBeInstanceOf(PolicyError);
        expect(error.message, member).toMatch(axis);
      }
    };
    await refuses(/framing/i, { readExactly: [1], readUntil: ['\n'], eof: [], shutdownWrite: [] });
    await refuses(
      /communication/i,
      row.connected
        ? {
            readFrom: [],
            tryReadFrom: [],
            readManyFrom: [],
            datagrams: [],
            writeTo: [to, 'x'],
            writeManyTo: [[]],
          }
        : { write: ['x'], writeMany: [['x']], ...(row.addressed && { connect: [to], peer: [] }) },
    );
    await expectIdle();
  });

  it('describes itself, open or closed', async () => {
    const { receiver } = await openLink(row);
    const describe = () => [inspect(receiver), JSON.stringify(receiver.state())];
    const whileOpen = describe();
    if (row.addressed) for (const text of whileOpen) expect(text).toContain(String(receiver.local()));
    await receiver.close();
    expect(describe()).not.toEqual(whileOpen);
    for (const text of describe()) expect(text).toContain('closed');
  });

  if (row.addressed && row.connected) {
    it('the peer of each end is the local address of the other', async () => {
      const { sender, receiver } = await openLink(row);
      // The scope of a link-local address names the near end of the link.
      const unscoped = (address) => String(address).replace(/%[^\]]+/, '');
      expect(unscoped(sender.peer())).toBe(unscoped(receiver.local()));
      expect(unscoped(receiver.peer())).toBe(unscoped(sender.local()));
    });
  }
}
