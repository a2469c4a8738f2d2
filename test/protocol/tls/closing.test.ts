import { expect, onTestFinished, test, vi } from 'vitest';
import { describeWithBinding, noBinding } from '../../support/binding.ts';
import { expectBytes, KiB, MiB, pattern } from '../../support/bytes.ts';
import { readAll } from '../../support/reading.ts';
import { connectedEnds, tlsStream } from '../../support/stream-pairs.ts';
import { turns } from '../../support/waiting.ts';

/** A connection whose client has no room for a MiB, however its kernel tunes buffers. */
async function narrowEnds() {
  const ends = await connectedEnds(tlsStream);
  if (!noBinding) ends.client.rcvbuf = 128 * KiB;
  return ends;
}

test("the peer's close_notify does not cost it what we wrote before we closed", async () => {
  const { client, accepted } = await narrowEnds();
  const data = pattern(MiB);
  await accepted.write(data);
  const closing = accepted.close();
  await turns(20);
  await client.shutdownWrite();
  expectBytes(await readAll(client), data);
  await closing;
});

/** Keeps the wait for the peer's end from running out. */
function stopClock() {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now());
  onTestFinished(() => clock.mockRestore());
}

test('terminate ends a close that waits for the peer', async () => {
  const { accepted } = await narrowEnds();
  stopClock();
  await accepted.write(pattern(MiB));
  const closing = accepted.close();
  await turns(20);
  accepted.terminate();
  await expect(closing).resolves.toBeUndefined();
});

describeWithBinding('with the binding', () => {
  test('close does not wait for the end of a peer that has every byte', async () => {
    const { client, accepted } = await connectedEnds(tlsStream);
    stopClock();
    const data = pattern(100 * KiB);
    const [, received] = await Promise.all([accepted.write(data), client.readExactly(data.length)]);
    await accepted.close();
    expectBytes(received, data);
    expect(await client.read()).toBe(null);
  });
});
