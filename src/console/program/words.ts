import type { ArgParser } from '../args/arg.js';
import { tokenized, verbatim } from '../config/values.js';
import { syntaxError } from '../errors.js';
import { type Argument, unescapeString } from '../language/token.js';

/** Splits a line at spaces as a shell would, except that a group in parentheses is one word. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  const piece = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|./suy;
  let [word, depth, started] = ['', 0, false];
  for (let found = piece.exec(line); found !== null; found = piece.exec(line)) {
    const [text, double, single] = found;
    if (depth === 0 && /^\s/.test(text)) {
      if (started) words.push(word);
      [word, started] = ['', false];
      continue;
    }
    const quoted = double ?? single;
    if (text.startsWith("'") && started && !/[\s(,=]$/.test(word)) {
      // Inside a word it is an apostrophe.
      word += "'";
      piece.lastIndex = found.index + 1;
    } else if (text === '"' || text === "'") {
      throw syntaxError(`'${text}' expected`);
    } else if (quoted !== undefined) {
      word += depth > 0 ? text : unescapeString(quoted);
    } else {
      if (text === '(' && (depth > 0 || !started)) depth++;
      if (text === ')' && depth > 0) depth--;
      word += text;
    }
    started = true;
  }
  if (depth > 0) throw syntaxError("')' expected");
  return started ? [...words, word] : words;
}

/** A word as an argument: verbatim for a type of one token, and otherwise a group, parentheses optional. */
export function toArgument(word: string, type: ArgParser<unknown>): Argument {
  if (type.isSingleToken) return verbatim(word);
  const [group = [], ...more] = tokenized(`(${word}\n)`);
  if (more.length > 0) throw syntaxError("')' without a group");
  let depth = 0;
  const firstEnds = group.findIndex(({ kind }) => {
    depth += kind === 'ArgumentGroupOpen' ? 1 : kind === 'ArgumentGroupClose' ? -1 : 0;
    return depth === 0;
  });
  return firstEnds > 0 && firstEnds === group.length - 1 ? group.slice(1, -1) : group;
}
