/** Telnet command bytes (RFC 854). */
export const [SE, SB, WILL, WONT, DO, DONT, IAC] = [240, 250, 251, 252, 253, 254, 255] as const;
const INTERRUPT = 244;
const [NUL, CTRL_C, LF, CR] = [0, 3, 10, 13];

/** Longer subnegotiations are dropped; a terminal type has at most 40 characters. */
export const MAX_SUBNEGOTIATION = 64;

export interface TelnetListener {
  option(verb: number, option: number): void;
  subnegotiation(option: number, payload: Buffer): void;
}

/** Separates a telnet stream into data and commands, however it is chunked. */
export class TelnetParser {
  readonly #listener: TelnetListener;
  readonly #sub = Buffer.alloc(MAX_SUBNEGOTIATION);
  #subLength = 0;
  #state: 'data' | 'command' | 'option' | 'sub' | 'subCommand' = 'data';
  #verb = 0;
  #afterCR = false;

  constructor(listener: TelnetListener) {
    this.#listener = listener;
  }

  /** Gives the data in `chunk`, with every kind of line end as one LF. */
  push(chunk: Uint8Array): Buffer {
    const data = Buffer.alloc(chunk.length);
    let length = 0;
    for (const byte of chunk) {
      // A telnet that edits lines by itself sends this for Ctrl-C.
      if (this.#state === 'command' && byte === INTERRUPT) data[length++] = CTRL_C;
      if (!this.#isData(byte)) continue;
      if (!(this.#afterCR && (byte === LF || byte === NUL))) data[length++] = byte === CR ? LF : byte;
      this.#afterCR = byte === CR;
    }
    return data.subarray(0, length);
  }

  #isData(byte: number): boolean {
    switch (this.#state) {
      case 'data':
        if (byte === IAC) this.#state = 'command';
        return byte !== IAC;
      case 'command':
        this.#command(byte);
        return byte === IAC;
      case 'option':
        this.#state = 'data';
        this.#listener.option(this.#verb, byte);
        return false;
      case 'sub':
        if (byte === IAC) this.#state = 'subCommand';
        else this.#collect(byte);
        return false;
      case 'subCommand':
        if (byte === IAC) this.#collect(byte);
        else if (byte === SE) this.#deliver();
        else this.#command(byte);
        return false;
    }
  }

  #command(byte: number): void {
    this.#verb = byte;
    this.#subLength = 0;
    if (byte === SB) this.#state = 'sub';
    else this.#state = byte >= WILL && byte <= DONT ? 'option' : 'data';
  }

  #collect(byte: number): void {
    this.#state = 'sub';
    if (this.#subLength < MAX_SUBNEGOTIATION) this.#sub[this.#subLength] = byte;
    this.#subLength++;
  }

  #deliver(): void {
    this.#state = 'data';
    if (this.#subLength === 0 || this.#subLength > MAX_SUBNEGOTIATION) return;
    const payload = Buffer.from(this.#sub.subarray(1, this.#subLength));
    this.#listener.subnegotiation(this.#sub.readUInt8(0), payload);
  }
}
