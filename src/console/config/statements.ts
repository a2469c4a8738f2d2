import { ConsoleError, syntaxError } from '../errors.js';
import { asError } from '../language/doubts.js';
import { readScript } from '../language/script.js';
import type { Statement } from '../language/statement.js';
import type { Position } from '../language/token.js';

/** A file's statements. Throws at a mistake. */
export function* statementsOf(bytes: Uint8Array, file: string, maxLength: number): Generator<Statement> {
  for (const item of readScript(bytes, file, maxLength)) {
    if (item instanceof ConsoleError) throw item;
    yield item;
  }
}

/** Throws at the first mistake that shows without running anything. */
export function checkSyntax(statements: Iterable<Statement>, strict: boolean): void {
  const open: (Position | undefined)[] = [];
  for (const statement of statements) {
    if (strict && statement.doubts?.[0]) throw asError(statement.doubts[0]);
    if (statement.kind === 'close') {
      if (open.length === 0) throw syntaxError("'}' without a block", statement.position);
      open.pop();
    } else if (statement.kind === 'command' && statement.opensBlock) {
      open.push(statement.position);
    }
  }
  if (open.length > 0) throw syntaxError("'}' expected: this block is never closed", open.at(-1));
}
