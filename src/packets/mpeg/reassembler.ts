import { checkChoice, checkInteger, refuseUnknownOptions } from '../../common/arguments.js';
import { DataPacket, type Packet } from '../core/index.js';
import { SECTION_PREFIX, tableTypes } from './section.js';
import { SNDU_PREFIX, SNDUPacket } from './sndu.js';
import { NULL_PID, STUFFING, SYNC_BYTE, TRANSPORT_PACKET_SIZE, type TransportPacket } from './transport.js';
// These imports add their section types to `tableTypes`.
import './mpe.js';
import './psi.js';

/** The options of `SectionReassembler`. */
export interface SectionReassemblerOptions {
  /** What the PIDs carry: sections, which is the default, or the SNDUs of ULE. */
  readonly format?: 'section' | 'ule' | undefined;
  /**
   * How many PIDs are tracked at once, 256 by default. Beyond that, the least recently seen one is forgotten.
   */
  readonly maxPids?: number | undefined;
}

interface Format {
  /**
   * The total size of the unit that starts here. It is 0 for padding, and `undefined` if more bytes are
   * needed.
   */
  sizeOf(start: Buffer): number | undefined;
  parse(unit: Buffer): Packet;
}

const FORMATS: Readonly<Record<'section' | 'ule', Format>> = {
  section: {
    sizeOf(start) {
      if (start[0] === STUFFING) return 0;
      return start.length < SECTION_PREFIX ? undefined : SECTION_PREFIX + (start.readUInt16BE(1) & 0xfff);
    },
    parse: (unit) => (tableTypes.lookup(unit.readUInt8(0)) ?? DataPacket).parse(unit),
  },
  ule: {
    sizeOf(start) {
      // A length is never split across packets.
      const word = start.length < 2 ? 0xffff : start.readUInt16BE(0);
      return word === 0xffff || (word & 0x7fff) < SNDU_PREFIX ? 0 : SNDU_PREFIX + (word & 0x7fff);
    },
    parse: (unit) => SNDUPacket.parse(unit),
  },
};

interface PidState {
  readonly counter: number;
  /** Kept to recognise a packet that is sent twice. */
  readonly payload: Buffer;
  /** The start of an unfinished unit. */
  partial: Buffer | undefined;
}

/**
 * Reassembles sections, or the SNDUs of ULE, from transport packets. A section gets its type from
 * {@link tableTypes}, and is a `DataPacket` if its table is unknown. For each PID, the reassembler keeps at
 * most one unfinished section (about 4 KiB) or SNDU (about 32 KiB).
 */
export class SectionReassembler {
  readonly #format: Format;
  readonly #maxPids: number;
  /** The state of each PID, with the least recently seen first. */
  readonly #pids = new Map<number, PidState>();

  /** Makes a reassembler. One is enough for all the PIDs of a stream that have the same format. */
  constructor(options: SectionReassemblerOptions = {}) {
    const { format = 'section', maxPids = 256, ...rest } = options;
    refuseUnknownOptions(rest, 'SectionReassembler');
    this.#format = FORMATS[checkChoice('format', format, ['section', 'ule'])];
    this.#maxPids = checkInteger('maxPids', maxPids, 1);
  }

  /**
   * Takes the next transport packet, and returns copies of the sections or SNDUs that it completes. Their
   * CRCs are not checked. A duplicate packet is ignored. A unit is dropped if one of its packets is lost,
   * damaged or scrambled.
   */
  push(ts: TransportPacket): Packet[] {
    // Even the PID of a damaged packet is unreliable. The gap in the continuity counter will reveal its loss.
    if (ts.size < TRANSPORT_PACKET_SIZE || ts.syncByte !== SYNC_BYTE || ts.transportError) return [];
    if (!ts.hasPayload || ts.pid === NULL_PID || ts.scramblingControl !== 0) return [];
    const { pid, continuityCounter: counter, pointerField } = ts;
    const payload = Buffer.from(ts.payload);
    const last = this.#pids.get(pid);
    if (last?.counter === counter && last.payload.equals(payload)) return [];
    const partial = last?.counter === (counter + 15) % 16 ? last.partial : undefined;

    const state: PidState = { counter, payload, partial: undefined };
    const units: Packet[] = [];
    if (!ts.payloadUnitStart) {
      if (partial) state.partial = this.#take(Buffer.concat([partial, payload]), units, 1);
    } else if (pointerField !== undefined && pointerField < payload.length) {
      if (partial) this.#take(Buffer.concat([partial, payload.subarray(1, 1 + pointerField)]), units, 1);
      state.partial = this.#take(payload.subarray(1 + pointerField), units, Number.POSITIVE_INFINITY);
    }
    this.#remember(pid, state);
    return units;
  }

  /** Moves up to `limit` whole units into `units`, and gives the unfinished one, if any. */
  #take(bytes: Buffer, units: Packet[], limit: number): Buffer | undefined {
    for (let rest = bytes, taken = 0; rest.length > 0 && taken < limit; taken++) {
      const size = this.#format.sizeOf(rest);
      if (size === 0) break;
      if (size === undefined || size > rest.length) return rest;
      units.push(this.#format.parse(rest.subarray(0, size)));
      rest = rest.subarray(size);
    }
    return undefined;
  }

  #remember(pid: number, state: PidState): void {
    this.#pids.delete(pid);
    this.#pids.set(pid, state);
    if (this.#pids.size > this.#maxPids) this.#pids.delete(this.#pids.keys().next().value as number);
  }
}
