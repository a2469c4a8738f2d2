import { ConsoleError, syntaxError } from '../errors.js';
import { StatementReader } from '../language/reader.js';
import type { Statement } from '../language/statement.js';
import type { Position } from '../language/token.js';

/** A text's statements, read a piece at a time so that they are never all in memory. Throws at a mistake. */
export function* statementsOf(text: string, file: string, maxLength?: number): Generator<Statement> {
  const reader = new StatementReader(file, maxLength);
  const checked = (item: Statement | ConsoleError): Statement => {
    if (item instanceof ConsoleError) throw item;
    return item;
  };
  for (const [piece] of text.matchAll(/.{1,4096}/gsu)) yield* reader.push(piece).map(checked);
  yield* reader.end().map(checked);
}

/** Throws at the first mistake that shows without running anything. */
export function checkSyntax(statements: Iterable<Statement>): void {
  const open: (Position | undefined)[] = [];
  for (const statement of statements) {
    if (statement.kind === 'close') {
      if (open.length === 0) throw syntaxError("'}' without a block", statement.position);
      open.pop();
    } else if (statement.kind === 'command') {
      if (statement.opensBlock) open.push(statement.position);
      // A word processor's quotes would become part of the value.
      const curly = statement.args.flat().find(({ kind, text }) => kind === 'Word' && /^[‘’‚“”„]/.test(text));
      if (curly) throw syntaxError('typographic quote; use " instead', curly.position);
    }
  }
  if (open.length > 0) throw syntaxError("'}' expected: this block is never closed", open.at(-1));
}
