import { SocketError } from 'polysock';
import { datagramRules } from 'polysock/testing';
import { beforeEach, expect, it } from 'vitest';
import { UDPLiteSocketHandle } from '../../examples/udp-lite.js';
import { describeWithBinding } from '../support/binding.ts';

async function pair() {
  const first = await UDPLiteSocketHandle.open({ bind: '127.0.0.1:0' });
  const second = await UDPLiteSocketHandle.open({ bind: '127.0.0.1:0', connect: first.local() });
  await first.connect(second.local());
  return [first, second] as const;
}

describeWithBinding('the UDP-Lite example', () => {
  // Not `skipFor`: CI cannot choose its kernel.
  beforeEach(async ({ skip }) => {
    try {
      await (await UDPLiteSocketHandle.open()).close();
    } catch (error) {
      skip(error instanceof SocketError && error.code === 'EPROTONOSUPPORT', 'this kernel has no UDP-Lite');
      throw error;
    }
  });

  const rules = datagramRules(pair, { maxDatagramBytes: 65_507, reportsEnd: false, backpressure: false });
  for (const rule of rules) it(`keeps the rule ${rule.name}`, rule.run);

  it('drops a datagram with less coverage than the receiver asks for', async () => {
    const handles = await pair();
    await using sender = handles[0];
    await using receiver = handles[1];
    receiver.protocol.receiveCoverage = 12;
    for (const coverage of [11, 12]) {
      sender.protocol.sendCoverage = coverage;
      await sender.write(`covered up to ${coverage}`);
    }
    expect(String(await receiver.read())).toBe('covered up to 12');
    expect([sender.protocol.sendCoverage, receiver.protocol.receiveCoverage]).toEqual([12, 12]);
  });
});
