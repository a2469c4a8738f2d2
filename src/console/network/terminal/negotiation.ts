import { DO, DONT, IAC, SB, SE, type TelnetListener, WILL, WONT } from './telnet-parser.js';

export const [ECHO, SGA, TERMINAL_TYPE, NAWS] = [1, 3, 24, 31] as const;
const TIMING_MARK = 6;
const [IS, SEND] = [0, 1];
const DEFAULT_COLUMNS = 80;
/** Keeps a redraw small, whatever width the peer claims. */
const MAX_COLUMNS = 1000;
const INCAPABLE = /^(|dumb|unknown|network.*)$/i;

type OptionState = 'asked' | 'on' | 'off';

/** Finds out whether the peer is a terminal that can take line editing, and how wide it is. */
export class Negotiation implements TelnetListener {
  speaksTelnet = false;
  verdict: 'editing' | 'plain' | undefined;
  columns = DEFAULT_COLUMNS;
  readonly #send: (bytes: Uint8Array) => void;
  readonly #ours = new Map<number, OptionState>();
  readonly #theirs = new Map<number, OptionState>();

  constructor(send: (bytes: Uint8Array) => void) {
    this.#send = send;
  }

  /**
   * Asks for the peer's terminal type and width. The offer to echo comes later, because a terminal that gets
   * plain lines must keep echoing by itself.
   */
  start(): void {
    this.#theirs.set(TERMINAL_TYPE, 'asked').set(NAWS, 'asked');
    this.#send(Uint8Array.of(IAC, DO, TERMINAL_TYPE, IAC, DO, NAWS));
  }

  /** Settles for plain lines, unless there is a verdict already. */
  giveUp(): void {
    if (this.verdict) return;
    this.verdict = 'plain';
    if (this.#ours.get(ECHO) !== 'asked') return;
    this.#ours.set(ECHO, 'off');
    this.#send(Uint8Array.of(IAC, WONT, ECHO));
  }

  option(verb: number, option: number): void {
    this.speaksTelnet = true;
    const ours = verb === DO || verb === DONT;
    const wanted = verb === DO || verb === WILL;
    const states = ours ? this.#ours : this.#theirs;
    const [yes, no] = ours ? [WILL, WONT] : [DO, DONT];
    const state = states.get(option);
    if (verb === DO && option === TIMING_MARK) {
      // A timing mark must be answered every time: after Ctrl-C, telnet discards all output until it is.
      this.#send(Uint8Array.of(IAC, WILL, option));
    } else if (state === 'asked') {
      states.set(option, wanted ? 'on' : 'off');
      if (ours && option === ECHO) this.verdict ??= wanted ? 'editing' : 'plain';
      if (!ours && option === TERMINAL_TYPE) this.#askForType(wanted);
    } else if (state === undefined && wanted) {
      states.set(option, option === SGA ? 'on' : 'off');
      this.#send(Uint8Array.of(IAC, option === SGA ? yes : no, option));
    } else if (state === 'on' && !wanted) {
      states.set(option, 'off');
      this.#send(Uint8Array.of(IAC, no, option));
    }
    // Anything else is a repetition. Leaving it unanswered rules out loops.
  }

  subnegotiation(option: number, payload: Buffer): void {
    if (option === NAWS && payload.length === 4) {
      this.columns = Math.min(payload.readUInt16BE(0) || DEFAULT_COLUMNS, MAX_COLUMNS);
    } else if (option === TERMINAL_TYPE && payload[0] === IS && !this.verdict) {
      if (INCAPABLE.test(payload.toString('latin1', 1))) this.giveUp();
      else for (const offer of [SGA, ECHO]) this.#offer(offer);
    }
  }

  #askForType(willing: boolean): void {
    if (!willing) this.giveUp();
    else if (!this.verdict) this.#send(Uint8Array.of(IAC, SB, TERMINAL_TYPE, SEND, IAC, SE));
  }

  #offer(option: number): void {
    if ((this.#ours.get(option) ?? 'off') !== 'off') return;
    this.#ours.set(option, 'asked');
    this.#send(Uint8Array.of(IAC, WILL, option));
  }
}
