import { isUtf8 } from 'node:buffer';

type Encoding = 'UTF-8' | 'UTF-16LE' | 'UTF-16BE' | 'UTF-32';

/** Stands for bytes that are not text. Unlike U+FFFD, a lone surrogate cannot come from valid input. */
const UNDECODABLE = '\udcff';
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const UNFINISHED = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;

/** Detects the encoding from a text's first bytes. Anything that is not UTF-16 or UTF-32 counts as UTF-8. */
export function encodingOf(start: Uint8Array): Encoding {
  const head = Buffer.from(start.subarray(0, 4)).toString('hex');
  if (/^(fffe0000|0000feff|(?!00)..000000|000000(?!00)..)/.test(head)) return 'UTF-32';
  // Without a mark, the zero half of the first character tells the order.
  if (/^(fffe|(?!00)..00)/.test(head)) return 'UTF-16LE';
  return /^(feff|00(?!00)..)/.test(head) ? 'UTF-16BE' : 'UTF-8';
}

function fromUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString('latin1').replace(SEQUENCE, (found) => {
    const sequence = Buffer.from(found, 'latin1');
    return isUtf8(sequence) ? sequence.toString() : UNDECODABLE;
  });
}

/**
 * Turns bytes in any chunking into text, without a byte-order mark and with `\n` for every line end.
 * What cannot be decoded becomes a lone surrogate, so that the reader can refuse it at its place.
 */
export class Decoder {
  #encoding: Encoding | undefined;
  /** The start of a character whose end is in the next chunk. */
  #held = Buffer.alloc(0);
  /** The last character so far. */
  #last = '';

  constructor(encoding?: Encoding) {
    this.#encoding = encoding;
  }

  get encoding(): Encoding {
    return this.#encoding ?? 'UTF-8';
  }

  /** Decodes the next chunk. Pass `null` at the end of the input. */
  push(chunk: Uint8Array | null): string {
    const bytes = Buffer.concat(chunk ? [this.#held, chunk] : [this.#held]);
    if (bytes.length >= 2) this.#encoding ??= encodingOf(bytes);
    const end = chunk ? bytes.length - this.#unfinished(bytes) : bytes.length;
    this.#held = Buffer.from(bytes.subarray(end));
    const text = this.#decode(bytes.subarray(0, end));
    const skips = (this.#last === '' && text[0] === '\ufeff') || (this.#last === '\r' && text[0] === '\n');
    this.#last = text.at(-1) ?? this.#last;
    return text.slice(skips ? 1 : 0).replace(/\r\n?/g, '\n');
  }

  /** How many bytes at the end have to wait for more. */
  #unfinished(bytes: Buffer): number {
    if (this.#encoding === undefined) return bytes.length;
    if (this.#encoding === 'UTF-8')
      return UNFINISHED.exec(bytes.subarray(-3).toString('latin1'))?.[0].length ?? 0;
    const odd = bytes.length % 2;
    const high = bytes[bytes.length - odd - (this.#encoding === 'UTF-16LE' ? 1 : 2)] ?? 0;
    return high >= 0xd8 && high <= 0xdb ? odd + 2 : odd;
  }

  #decode(bytes: Buffer): string {
    if (this.encoding === 'UTF-8') return fromUtf8(bytes);
    if (this.encoding === 'UTF-32') return UNDECODABLE;
    const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
    if (this.encoding === 'UTF-16BE') units.swap16();
    return units.toString('utf16le') + (units.length < bytes.length ? UNDECODABLE : '');
  }
}
