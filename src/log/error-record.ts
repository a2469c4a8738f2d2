// What the log shows of an error. Fields that hold objects are left out: they often lead to a whole
// request, with its credentials.
import { types } from 'node:util';
import { cut } from './safe-text.js';
import { valueText } from './value-text.js';

const MAX_ERRORS = 16;
const MAX_FIELDS = 16;
const MAX_FIELD = 256;
const MAX_STACK = 8192;
const OWN_KEYS = new Set(['name', 'message', 'stack', 'cause', 'errors', 'error', 'suppressed']);

/** An error as plain, bounded data. */
export interface ErrorRecord {
  readonly name: string;
  readonly message: string;
  readonly stack: string;
  /** The error's own string, number and boolean fields, such as `code` and `syscall`. */
  readonly fields: readonly (readonly [string, string | number | boolean])[];
  /** The cause. It is a string if it is not an error, or if it was left out as repeated or too deep. */
  readonly cause: ErrorRecord | string | undefined;
  /** What an `AggregateError` or a `SuppressedError` holds. */
  readonly errors: readonly (ErrorRecord | string)[];
}

/**
 * Whether a value is an error. `instanceof` alone misses Node's own errors under test runners that use `vm`.
 */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/**
 * Converts an error. `seen` collects the errors so far, to end a chain of causes that is circular or too
 * long.
 */
export function recordOf(error: Error, seen: Error[] = []): ErrorRecord {
  seen.push(error);
  const inner = (value: unknown): ErrorRecord | string => {
    if (!isError(value)) return cut(valueText(value), MAX_FIELD);
    if (seen.includes(value)) return '(repeated)';
    return seen.length < MAX_ERRORS ? recordOf(value, seen) : '(truncated)';
  };
  const { name, message, stack, cause } = error;
  return {
    name: cut(String(name), MAX_FIELD),
    message: cut(valueText(message), MAX_STACK),
    stack: typeof stack === 'string' ? cut(stack, MAX_STACK) : '',
    fields: fieldsOf(error),
    cause: cause === undefined ? undefined : inner(cause),
    errors: heldBy(error).map(inner),
  };
}

function heldBy(error: Error & { errors?: unknown; error?: unknown }): unknown[] {
  if (Array.isArray(error.errors)) return error.errors.slice(0, MAX_ERRORS);
  return 'suppressed' in error ? [error.error, error.suppressed] : [];
}

function fieldsOf(error: Error): ErrorRecord['fields'] {
  const fields: [string, string | number | boolean][] = [];
  for (const key of Object.keys(error)) {
    if (fields.length === MAX_FIELDS) break;
    if (OWN_KEYS.has(key)) continue;
    const value: unknown = Reflect.get(error, key);
    if (typeof value === 'string') fields.push([cut(key, MAX_FIELD), cut(value, MAX_FIELD)]);
    else if (typeof value === 'number' || typeof value === 'boolean')
      fields.push([cut(key, MAX_FIELD), value]);
  }
  return fields;
}

/** The stack of an error, and those of its causes. */
export function errorText(error: Error): string {
  return textOf(recordOf(error));
}

function textOf(record: ErrorRecord | string): string {
  if (typeof record === 'string') return record;
  const { name, message, stack, fields, cause, errors } = record;
  // A stack lacks a message that was changed after the error was made.
  let text = stack !== '' && stack.includes(message) ? stack : `${name}: ${message}\n${stack}`.trimEnd();
  if (fields.length > 0) text += `\n    { ${fields.map(([key, value]) => `${key}: ${value}`).join(', ')} }`;
  for (const held of errors) text += `\nIncludes: ${textOf(held)}`;
  return cause === undefined ? text : `${text}\nCaused by: ${textOf(cause)}`;
}
