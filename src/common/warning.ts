import { inspect } from 'node:util';
import { escaped } from './text.js';

/** Emits a process warning about an error. The error may quote text from a peer, so each line is escaped. */
export function warnOfError(code: string, what: string, error: unknown): void {
  const [first = '', ...rest] = inspect(error).split('\n').map(escaped);
  process.emitWarning(`${what}: ${first}`, { code, detail: rest.join('\n') });
}
