import { forTerminal } from '../output.js';

/** Collects the output for one datagram, up to a size. */
export class Reply {
  readonly #maxBytes: number;
  #text = '';
  #bytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  add(text: string): void {
    if (this.#bytes > this.#maxBytes) return;
    const shown = forTerminal(text);
    this.#text += shown;
    this.#bytes += Buffer.byteLength(shown);
  }

  /** The text. If it is too long, it is cut between characters and says so. */
  toString(): string {
    if (this.#bytes <= this.#maxBytes) return this.#text;
    const notice = `\nerror: reply longer than ${this.#maxBytes} bytes\n`;
    const room = new Uint8Array(Math.max(0, this.#maxBytes - notice.length));
    return this.#text.slice(0, new TextEncoder().encodeInto(this.#text, room).read) + notice;
  }
}
