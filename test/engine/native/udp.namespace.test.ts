import { setImmediate } from 'node:timers/promises';
import {
  ConnectedPacketSocketHandle,
  ConnectedUDPv4ClientSocketHandle,
  ConnectedUDPv6ClientSocketHandle,
} from 'polysock';
import { expect, it, onTestFinished, vi } from 'vitest';
import { requireBinding } from '../../../dist/engine/binding/binding.js';
import { open } from '../../support/cleanup.ts';
import { loopbackUdp, oneWayUdp } from '../../support/datagram-pairs.ts';
import { failure } from '../../support/failures.ts';
import { describeLink, frame } from '../../support/links.ts';
import { configure } from '../../support/namespace.ts';
import { eventually, isPending } from '../../support/waiting.ts';

const engine = 'native';

function tc(command: string): void {
  configure('tc', command.split(' '));
}

/** All but stops `lo` after its first packets. Gives a function that lets them flow again. */
function throttle(queueBytes: number): () => void {
  const shape = (rate: string) =>
    tc(`qdisc replace dev lo root tbf rate ${rate} burst 2000 limit ${queueBytes}`);
  shape('8bit');
  onTestFinished(() => tc('qdisc delete dev lo root'));
  return () => shape('1gbit');
}

function spyOn(call: 'send' | 'sendmmsg' | 'recvmmsg') {
  const spy = vi.spyOn(requireBinding('test'), call);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

/** A sender whose buffer fills after a few datagrams. */
async function throttledPair() {
  const { sender, receiver } = await oneWayUdp({ engine });
  const bystander = await loopbackUdp({ engine });
  sender.sndbuf = 4096;
  const speedUp = throttle(1_000_000);
  const release = () => {
    speedUp();
    // The queue looks at its new rate only when a packet joins it.
    return bystander.writeTo(bystander.local(), 'go');
  };
  return { sender, receiver, release };
}

describeLink('a native datagram that has to wait', () => {
  it.for([
    ['one by one', (sender, list) => Promise.all(list.map((data) => sender.write(data))), 0],
    ['as a batch', (sender, list) => sender.writeMany(list), 1],
    ['as runs', (sender, list) => sender.writeMany(list), 0.1],
  ] as const)('leaves in its turn, without spinning: %s', async ([, write, growth]) => {
    const { sender, receiver, release } = await throttledPair();
    const sent = Array.from({ length: 40 }, (_, at) => Buffer.alloc(1000 + Math.floor(at * growth), at));
    const sends = spyOn(growth === 0 ? 'send' : 'sendmmsg');
    const writing = write(sender, sent);
    await eventually(() => expect(sends).toHaveLastReturnedWith(-11));
    const calls = sends.mock.calls.length;
    expect(await isPending(writing)).toBe(true);
    expect([sends.mock.calls.length, sender.writable()]).toEqual([calls, false]);
    await Promise.all([release(), writing]);
    for (const expected of sent) expect(await receiver.read()).toEqual(expected);
  });

  it('is not sent once it is cancelled', async () => {
    const { sender, receiver, release } = await throttledPair();
    const sends = spyOn('send');
    const cancel = new AbortController();
    let count = 0;
    const filling = (async () => {
      for (; count < 100; count++) await sender.write(Buffer.alloc(1000), { signal: cancel.signal });
    })();
    await eventually(() => expect(sends).toHaveLastReturnedWith(-11));
    cancel.abort(new Error('enough'));
    await expect(filling).rejects.toThrow('enough');
    await Promise.all([release(), sender.write('last')]);
    for (; count > 0; count--) expect(await receiver.read()).toHaveLength(1000);
    expect(String(await receiver.read())).toBe('last');
  });

  it("fails with ENOBUFS while the device's queue stays full, and the socket lives on", async () => {
    const sender = await open(ConnectedPacketSocketHandle, { interface: 'lo', etherType: 0 });
    const speedUp = throttle(3000);
    const error = await failure(sender.writeMany(Array(20).fill(frame('x'.repeat(1000)))));
    expect(error).toMatchObject({ code: 'ENOBUFS', written: expect.toSatisfy((count) => count > 0) });
    speedUp();
    await expect(sender.write(frame('small'))).resolves.toBeUndefined();
  });
});

describeLink("the kernel's error queue", () => {
  it.for([
    ['IP_RECVERR', ConnectedUDPv4ClientSocketHandle, '127.0.0.1:9', [0, 11]],
    ['IPV6_RECVERR', ConnectedUDPv6ClientSocketHandle, '[::1]:9', [41, 25]],
  ] as const)('does not keep the event loop busy under %s', async ([, Handle, connect, option]) => {
    const socket = await open(Handle, { connect, engine });
    socket.protocol.setOption(...option, 1);
    await socket.write('anyone?');
    expect(await failure(socket.read())).toMatchObject({ code: 'ECONNREFUSED' });
    const receives = spyOn('recvmmsg');
    for (let turn = 0; turn < 5; turn++) await setImmediate();
    expect(receives.mock.calls.length).toBe(0);
  });
});
