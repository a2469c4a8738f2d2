import { checkInteger, refuseUnknownOptions } from '../../common/arguments.js';
import type { Packet } from '../core/index.js';
import { NULL_PID, TransportPacket } from './transport.js';

/** The options of `packetize`. */
export interface PacketizeOptions {
  /** The PID of the transport packets. */
  readonly pid: number;
  /** The first packet's counter, 0 by default. */
  readonly continuityCounter?: number | undefined;
}

/**
 * Splits a finalized section or SNDU into transport packets. The unit starts at the beginning of the first
 * packet, and stuffing bytes fill the last.
 */
export function packetize(unit: Packet, options: PacketizeOptions): TransportPacket[] {
  const { pid, continuityCounter = 0, ...rest } = options;
  refuseUnknownOptions(rest, 'packetize');
  checkInteger('pid', pid, 0, NULL_PID);
  const pointerField = Uint8Array.of(0);
  const bytes = Buffer.concat([pointerField, unit.data]);
  const packets: TransportPacket[] = [];
  for (let at = 0, counter = continuityCounter; at < bytes.length; counter = (counter + 1) % 16) {
    const ts = TransportPacket.create().assign({
      payloadUnitStart: at === 0,
      pid,
      continuityCounter: counter,
    });
    at += bytes.copy(ts.payload, 0, at);
    packets.push(ts);
  }
  return packets;
}
