import type { Packet } from 'polysock/packets';
import { packetOf } from '../support.ts';

/** A millisecond, in nanoseconds. */
export const MS = 1_000_000n;

/** The bytes of a packet as text. */
export const textOf = (packet: Packet | undefined): string | undefined =>
  packet && Buffer.from(packet.data).toString();

/** The texts of what a sink has collected. */
export const textsIn = (sink: { readonly packets: readonly Packet[] }): (string | undefined)[] =>
  sink.packets.map(textOf);

/** Submits a packet for each text. */
export function submit(source: { submit(packet: Packet): void }, ...texts: string[]): void {
  for (const text of texts) source.submit(packetOf(text));
}
