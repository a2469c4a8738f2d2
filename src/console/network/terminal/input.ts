import { afterPoll, clearTimeout, setTimeout } from '../../../common/timers.js';
import { Decoder, encodingOf } from '../../language/decoder.js';
import { type TelnetListener, TelnetParser } from './telnet-parser.js';
import type { TerminalIO } from './types.js';

/** Reading pauses while this many characters wait. */
export const MAX_TYPE_AHEAD = 16 * 1024;
/** A silence this long ends a burst. It outlasts a delayed acknowledgement, which can split a paste by 40 ms. */
const BURST_GAP_MS = 60;
/** Characters that suggest that a burst is a pasted script. */
const SCRIPT_SIGN = /[;{}#]/;

/**
 * Reads ahead from a telnet peer, so that telnet commands are answered even while no line is being read. It
 * also records bursts, which are runs of text without a pause, because only timing tells a paste from typing.
 */
export class Input {
  ended = false;
  failure: { error: unknown } | undefined;
  /** Called after each chunk, after each burst and at the end. */
  onChange: () => void = () => {};
  #text = '';
  /** How much text has been taken. */
  #taken = 0;
  /** The offsets at which bursts end, counted from the start of the input. */
  readonly #burstEnds: number[] = [];
  /**
   * Whether the text taken from this burst had a `SCRIPT_SIGN` (`sign`), and then also a line end (`script`).
   */
  #seen: 'nothing' | 'sign' | 'script' = 'nothing';
  #silence: NodeJS.Timeout | undefined;
  #resume: (() => void) | undefined;

  constructor(io: TerminalIO, listener: TelnetListener) {
    this.#pump(io, new TelnetParser(listener))
      .catch((error: unknown) => {
        if (!this.ended) this.failure = { error };
      })
      .then(() => {
        this.ended = true;
        clearTimeout(this.#silence);
        this.onChange();
      });
  }

  /** The next code point, if one is waiting. */
  peek(): string | undefined {
    const code = this.#text.codePointAt(0);
    if (code === undefined) return undefined;
    if (this.#burstEnds[0] === this.#taken) {
      this.#burstEnds.shift();
      this.#seen = 'nothing';
    }
    return String.fromCodePoint(code);
  }

  /** Takes what `peek` gave. */
  skip(character: string): void {
    this.#text = this.#text.slice(character.length);
    this.#taken += character.length;
    if (this.#seen === 'nothing' && SCRIPT_SIGN.test(character)) this.#seen = 'sign';
    if (this.#seen === 'sign' && character === '\n') this.#seen = 'script';
    this.#resume?.();
    this.#resume = undefined;
  }

  /** Whether the rest of the current burst has a match. `undefined` while one may yet come. */
  burstMatches(pattern: RegExp): boolean | undefined {
    const [end] = this.#burstEnds;
    if (pattern.test(end === undefined ? this.#text : this.#text.slice(0, end - this.#taken))) return true;
    return end !== undefined || this.ended || this.#text.length >= MAX_TYPE_AHEAD ? false : undefined;
  }

  /** Whether the current burst is a pasted script. `undefined` while it may yet prove to be one. */
  inScript(): boolean | undefined {
    return this.#seen === 'script' || this.burstMatches(SCRIPT_SIGN);
  }

  stop(): void {
    this.ended = true;
    this.#text = '';
    clearTimeout(this.#silence);
    this.#resume?.();
  }

  async #pump(io: TerminalIO, parser: TelnetParser): Promise<void> {
    let decoder: Decoder | undefined;
    while (!this.ended) {
      if (this.#text.length >= MAX_TYPE_AHEAD) {
        await new Promise<void>((resolve) => {
          this.#resume = resolve;
        });
        continue;
      }
      this.#awaitSilence();
      const chunk = await io.read();
      if (this.ended) return;
      decoder ??= new Decoder(chunk ? encodingOf(chunk) : 'UTF-8');
      // UTF-16 comes from a file, and its bytes would be taken for telnet's.
      const text = decoder.push(chunk && decoder.encoding === 'UTF-8' ? parser.push(chunk) : chunk);
      this.#text += text;
      if (!chunk) return;
      if (text !== '') {
        clearTimeout(this.#silence);
        this.#silence = undefined;
      }
      this.onChange();
    }
  }

  #awaitSilence(): void {
    if (this.#silence !== undefined) return;
    const timer = setTimeout(async () => {
      // If the event loop was busy, the timer can fire before Node polls input that arrived in time.
      await afterPoll();
      if (this.#silence !== timer) return;
      this.#burstEnds.push(this.#taken + this.#text.length);
      this.onChange();
    }, BURST_GAP_MS);
    this.#silence = timer;
  }
}
