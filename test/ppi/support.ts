import { DataPacket, type Packet } from 'polysock/packets';
import { run } from 'polysock/ppi';
import { scheduler } from 'polysock/scheduler';

export const packetOf = (data: string | Uint8Array): Packet => DataPacket.create(Buffer.from(data));

/** Runs the network while `body` does. */
export async function whileRunning(body: () => Promise<unknown>): Promise<void> {
  await Promise.all([run(), body().finally(scheduler.terminate)]);
}

/** The texts '0', '1' and so on. */
export const numbers = (count: number): string[] =>
  Array.from({ length: count }, (_, index) => String(index));
