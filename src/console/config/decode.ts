import { type ConsoleError, syntaxError } from '../errors.js';

const ADVICE = 'save the file as UTF-8';

function encodingOf(bytes: Buffer): string {
  const head = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff|(?!00)..000000|000000(?!00)..)/.test(head)) return 'UTF-32';
  // Without a mark, the zero half of the first character tells the order.
  if (/^(fffe|(?!00)..00)/.test(head)) return 'UTF-16LE';
  return /^(feff|00(?!00)..)/.test(head) ? 'UTF-16BE' : 'UTF-8';
}

const withNewlines = (text: string): string => text.replace(/\r\n?/g, '\n');

function errorAfter(before: string, file: string, reason: string): ConsoleError {
  let [line, column] = [1, 1];
  for (const character of before) {
    if (character === '\n') line++;
    column = character === '\n' ? 1 : column + 1;
  }
  return syntaxError(reason, { file, line, column });
}

function tryDecode(bytes: Buffer, encoding: string, stream: boolean): string | undefined {
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    return withNewlines(decoder.decode(bytes, { stream }));
  } catch {
    return undefined;
  }
}

/** The decoder does not say where it failed, so the longest good start is found by halving. */
function goodStart(bytes: Buffer, encoding: string): string {
  let [good, bad, text] = [0, bytes.length + 1, ''];
  while (bad - good > 1) {
    const middle = Math.floor((good + bad) / 2);
    const start = tryDecode(bytes.subarray(0, middle), encoding, true);
    if (start === undefined) bad = middle;
    else [good, text] = [middle, start];
  }
  return text;
}

/** A file's text, without a byte-order mark and with `\n` for every line end. It never guesses a code page. */
export function decode(bytes: Buffer, file: string): string {
  const encoding = encodingOf(bytes);
  if (encoding === 'UTF-32') throw errorAfter('', file, `UTF-32 is not supported; ${ADVICE}`);
  const text = tryDecode(bytes, encoding, false);
  if (text === undefined)
    throw errorAfter(goodStart(bytes, encoding), file, `not valid ${encoding}; ${ADVICE}`);
  // In a comment or a string, a wrong encoding would otherwise go unnoticed.
  const zero = text.indexOf('\0');
  if (zero >= 0) throw errorAfter(text.slice(0, zero), file, `NUL character in ${encoding} text; ${ADVICE}`);
  // Some editors break the line here, and then a comment would hide what looks like the next line.
  const separator = text.search(/[\x85\u2028\u2029]/);
  if (separator >= 0)
    throw errorAfter(text.slice(0, separator), file, 'Unicode line separator; use an ordinary line end');
  return text;
}
