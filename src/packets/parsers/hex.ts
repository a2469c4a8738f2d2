import { uint8, uint16 } from './integers.js';

/** Shows a number in hexadecimal, with at least that many digits. */
export function hex(digits: number): (value: number) => string {
  return (value) => `0x${value.toString(16).padStart(digits, '0')}`;
}

export const hex8 = uint8.shownAs(hex(2));
export const hex16 = uint16.shownAs(hex(4));
