import { checkChoice, checkString, outOfRange, refuseUnknownOptions } from '../../common/arguments.js';
import { quote } from '../../common/text.js';
import type { Parser } from '../core/parser.js';
import { bytes } from './bytes.js';
import type { ByteSizing } from './sizing.js';
import { type ValueParser, valueParser } from './value-parser.js';

/** The options of `string`. */
export interface StringOptions {
  /** The default is `'utf8'`, in which invalid bytes read as U+FFFD. */
  readonly encoding?: 'utf8' | 'latin1' | undefined;
}

/** Text in `size` bytes. It ends at the first NUL, and is padded with them. */
export function string(size: number, options?: StringOptions): ValueParser<string>;
/** Text whose length is stored where `sizing` says. Setting it resizes the packet. */
export function string(sizing: number | ByteSizing, options?: StringOptions): Parser<string>;
export function string(sizing: number | ByteSizing, options: StringOptions = {}): Parser<string> {
  const { encoding = 'utf8', ...rest } = options;
  refuseUnknownOptions(rest, 'string');
  checkChoice('encoding', encoding, ['utf8', 'latin1']);
  const decode = (source: Uint8Array): string =>
    Buffer.from(source.buffer, source.byteOffset, source.length).toString(encoding);
  const encode = (value: string): Uint8Array => {
    const encoded = Buffer.from(checkString('value', value), encoding);
    if (decode(encoded) !== value) throw outOfRange('value', `text that ${encoding} can hold`, value);
    return encoded;
  };
  if (typeof sizing !== 'number') {
    const raw = bytes(sizing);
    return {
      ...raw,
      get: (at) => decode(raw.get(at)),
      set: (at, value) => raw.set(at, encode(value)),
      format: (value) => quote(value),
    };
  }
  return valueParser<string>({
    size: sizing,
    read(source, at) {
      const field = source.subarray(at, at + sizing);
      const end = field.indexOf(0);
      return decode(end < 0 ? field : field.subarray(0, end));
    },
    write(target, at, value) {
      const encoded = encode(value);
      if (encoded.length > sizing) throw outOfRange('value', `at most ${sizing} bytes long`, value);
      if (encoded.includes(0)) throw outOfRange('value', 'free of NULs', value);
      target.fill(0, at, at + sizing).set(encoded, at);
    },
    format: (value) => quote(value),
  });
}
