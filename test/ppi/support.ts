import { DataPacket, type Packet } from 'polysock/packets';
import { run } from 'polysock/ppi';
import { scheduler } from 'polysock/scheduler';
import { onTestFinished } from 'vitest';

/** Disposes of something when the test ends. */
export function own<T extends Disposable>(thing: T): T {
  onTestFinished(() => thing[Symbol.dispose]());
  return thing;
}

export const packetOf = (data: string | Uint8Array): Packet => DataPacket.create(Buffer.from(data));

/** Runs the network while `body` does. */
export async function whileRunning(body: () => Promise<unknown>): Promise<void> {
  await Promise.all([run(), body().finally(scheduler.terminate)]);
}
