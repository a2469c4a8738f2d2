import { isUint8Array } from 'node:util/types';
import { wrongType } from '../../common/arguments.js';

/**
 * Checks that a value is bytes. Unlike sockets, packets refuse strings, which might be meant as hexadecimal.
 */
export function checkBytes(name: string, value: unknown): Uint8Array {
  if (value instanceof Uint8Array || isUint8Array(value)) return value;
  throw wrongType(name, 'a Uint8Array', value);
}
