// Seeded sequences of writes and changes, none awaited. Each write must go by what was in force at its call.
import fc from 'fast-check';
import { ConnectedUDPv4ClientSocketHandle, UDPv4ClientSocketHandle } from 'polysock';
import { describe, expect, it } from 'vitest';
import { noBinding } from '../support/binding.ts';

const bind = '127.0.0.1:0';
const seeded = { seed: Number(process.env.MODEL_SEED ?? 1), numRuns: Number(process.env.MODEL_RUNS) || 30 };

/** A setting, then that many writes. More than 32 of them have to wait for a turn of the event loop. */
const phases = fc.array(
  fc.record({ setting: fc.boolean(), writes: fc.integer({ min: 0, max: 45 }), pause: fc.boolean() }),
  { minLength: 2, maxLength: 6 },
);

describe.each([undefined, 'node', ...(noBinding ? [] : ['native'])])('with the engine %s', (engine) => {
  it('a datagram to a broadcast address leaves if that was allowed at its call', () =>
    fc.assert(
      fc.asyncProperty(phases, async (list) => {
        await using socket = await UDPv4ClientSocketHandle.open({ bind, engine });
        const to = `127.255.255.255:${socket.local().port}`;
        const [expected, outcomes] = [[], []];
        for (const { setting, writes, pause } of list) {
          socket.protocol.broadcast = setting;
          expect(socket.protocol.broadcast).toBe(setting);
          for (let count = 0; count < writes; count++) {
            expected.push(setting ? undefined : 'EACCES');
            outcomes.push(socket.writeTo(to, 'x').catch(({ code }) => code));
          }
          if (pause) await new Promise(setImmediate);
        }
        expect(await Promise.all(outcomes)).toEqual(expected);
      }),
      seeded,
    ));

  it('a datagram goes to the peer of its call, from the same port', () =>
    fc.assert(
      fc.asyncProperty(phases, async (list) => {
        await using one = await UDPv4ClientSocketHandle.open({ bind });
        await using other = await UDPv4ClientSocketHandle.open({ bind });
        await using socket = await ConnectedUDPv4ClientSocketHandle.open({ connect: one.local(), engine });
        const from = String(socket.local());
        const [expected, writing] = [[], []];
        for (const { setting, writes } of list) {
          const peer = setting ? one : other;
          await socket.connect(peer.local());
          for (let count = 0; count < writes; count++) {
            writing.push(socket.write(`${expected.length}`));
            expected.push(peer);
          }
        }
        await Promise.all(writing);
        for (const [index, peer] of expected.entries()) {
          const datagram = await peer.readFrom({ signal: AbortSignal.timeout(5000) });
          expect([String(datagram.data), String(datagram.from)]).toEqual([`${index}`, from]);
        }
      }),
      seeded,
    ));
});
