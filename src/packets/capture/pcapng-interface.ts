import { CaptureError } from './errors.js';
import { IF_DESCRIPTION, IF_NAME, IF_TSOFFSET, IF_TSRESOL, NS_PER_SECOND, ticksPerSecond } from './format.js';
import type { Input } from './input.js';
import { readOptions, readText } from './pcapng-options.js';
import type { CaptureInfo } from './record.js';

/** What a pcapng interface block says about its packets. */
export class CaptureInterface {
  readonly linkType: number;
  readonly snapLength: number;
  /**
   * The `captureInfo` that its records share. It is `undefined` for interface 0 without a name or
   * description.
   */
  readonly info: CaptureInfo | undefined;
  #ticksPerSecond = 1_000_000n;
  #offsetNs = 0n;
  /** Nanoseconds in one tick, or 0 if that is not a whole number. */
  readonly #nsPerTick: bigint;
  /** The upper half of the last timestamp. `#highNs` caches its value, because it rarely changes. */
  #high = 0;
  #highNs: bigint;

  /** Reads the whole block of `size` bytes at the start of the input. */
  constructor(input: Input, size: number, interfaceId: number) {
    this.linkType = input.uint16(8);
    this.snapLength = input.uint32(12) || Number.POSITIVE_INFINITY;
    const texts: { interfaceName?: string; interfaceDescription?: string } = {};
    const whole = readOptions(input, 16, size - 4, (code, at, length) => {
      if (code === IF_NAME) texts.interfaceName = readText(input, at, length);
      if (code === IF_DESCRIPTION) texts.interfaceDescription = readText(input, at, length);
      if (code === IF_TSRESOL && length === 1) this.#ticksPerSecond = ticksPerSecond(input.uint8(at));
      if (code === IF_TSOFFSET && length === 8) this.#offsetNs = input.int64(at) * NS_PER_SECOND;
    });
    if (!whole)
      throw new CaptureError('ERR_CAPTURE_MALFORMED', 'An option runs past its block', input.offset);
    const isPlain = interfaceId === 0 && Object.keys(texts).length === 0;
    this.info = isPlain ? undefined : Object.freeze({ interfaceId, ...texts });
    this.#nsPerTick = NS_PER_SECOND % this.#ticksPerSecond === 0n ? NS_PER_SECOND / this.#ticksPerSecond : 0n;
    this.#highNs = this.#offsetNs;
  }

  /** The time for the two halves of a timestamp, rounded down. */
  timeNs(high: number, low: number): bigint {
    if (this.#nsPerTick === 0n)
      return (((BigInt(high) << 32n) + BigInt(low)) * NS_PER_SECOND) / this.#ticksPerSecond + this.#offsetNs;
    if (high !== this.#high) {
      this.#high = high;
      this.#highNs = (BigInt(high) << 32n) * this.#nsPerTick + this.#offsetNs;
    }
    return this.#highNs + BigInt(low) * this.#nsPerTick;
  }
}
