import { ConsoleError, syntaxError } from '../errors.js';
import { Lexer } from '../language/lexer.js';
import { MAX_NESTING } from '../language/reader.js';
import { toArguments } from '../language/statement.js';
import { type Argument, type Token, toToken } from '../language/token.js';

/** The text as one token, whatever is in it. */
export function verbatim(text: string): Argument {
  return [{ kind: toToken(text) === text ? 'Word' : 'BasicString', text }];
}

/** The arguments in a text that holds nothing else. */
export function tokenized(text: string): Argument[] {
  const tokens: Token[] = [];
  let depth = 0;
  const lexer = new Lexer(undefined, (item) => {
    if (item instanceof ConsoleError) throw syntaxError(item.reason);
    if (item.kind === 'ArgumentGroupClose' && depth > 0) depth--;
    if (item.kind === 'ArgumentGroupOpen' && ++depth > MAX_NESTING)
      throw syntaxError(`groups nested deeper than ${MAX_NESTING}`);
    tokens.push(item);
  });
  for (const character of text) lexer.push(character);
  lexer.end();
  if (depth > 0) throw syntaxError("')' expected");
  return toArguments(tokens, (token) => {
    throw syntaxError(`'${token.text}' needs quotes`);
  });
}
