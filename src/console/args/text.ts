import { messageOf } from '../../common/text.js';
import { ArgumentError } from '../errors.js';
import { toToken } from '../language/token.js';
import { type Arg, type ArgOptions, onlyToken, scalar, withOptions } from './arg.js';

/** A word or a string. */
export function string(options?: ArgOptions<string>): Arg<string> {
  return scalar('string', (text) => text, toToken, options);
}

/** One code point. */
export function char(options?: ArgOptions<string>): Arg<string> {
  const parse = (text: string): string => {
    if (/^.$/su.test(text)) return text;
    throw new ArgumentError(`${toToken(text)} is not a single character`);
  };
  return scalar('char', parse, toToken, options);
}

/** A hex string: `x"c0 ffee"`. Text is refused, since `c0ffee` could mean three bytes or six. */
export function bytes(options?: ArgOptions<Uint8Array>): Arg<Uint8Array> {
  return withOptions<Uint8Array>(
    {
      typeName: 'bytes',
      parse(tokens) {
        const { kind, text } = onlyToken(tokens, 'hex string');
        if (kind !== 'HexString') throw new ArgumentError('hex string expected, such as x"c0ffee"');
        return Uint8Array.from(text, (byte) => byte.charCodeAt(0));
      },
      format: (value) => `x"${Buffer.from(value).toString('hex')}"`,
    },
    options,
  );
}

/** An address or network of the given class. One that contains `/` needs quotes. */
export function address<T extends { toString(): string }>(
  type: { readonly name: string; parse(text: string): T },
  options?: ArgOptions<NoInfer<T>>,
): Arg<T> {
  const parse = (text: string): T => {
    try {
      return type.parse(text);
    } catch (error) {
      throw new ArgumentError(messageOf(error), { cause: error });
    }
  };
  return scalar(type.name, parse, (value) => toToken(value.toString()), options);
}
