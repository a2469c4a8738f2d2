import { Buffer } from 'node:buffer';
import {
  DIRECTIONS,
  END_OF_OPTIONS,
  EPB_FLAGS,
  MAX_OPTION_VALUE_BYTES,
  OPT_COMMENT,
  padded,
} from './format.js';
import type { Input } from './input.js';
import type { CaptureInfo } from './record.js';

/** Visits the options between two places of the input. Gives `false` at one that runs past the end. */
export function readOptions(
  input: Input,
  from: number,
  end: number,
  visit: (code: number, at: number, length: number) => void,
): boolean {
  for (let at = from; at < end && input.uint16(at) !== END_OF_OPTIONS; ) {
    const length = input.uint16(at + 2);
    if (at + 4 + length > end) return false;
    visit(input.uint16(at), at + 4, length);
    at += 4 + padded(length);
  }
  return true;
}

/** The text of an option, which some programs end with a NUL. */
export function readText(input: Input, at: number, length: number): string {
  let end = length;
  while (end > 0 && input.uint8(at + end - 1) === 0) end--;
  const text = input.bytes(at, end).toString();
  if (Buffer.byteLength(text) <= MAX_OPTION_VALUE_BYTES) return text;
  // Each invalid UTF-8 byte became a 3-byte U+FFFD. Shorten the text so that it can be written back as an
  // option.
  return text.slice(0, MAX_OPTION_VALUE_BYTES / 3);
}

/**
 * Combines a packet block's options with its interface's info. A damaged option is ignored, to keep the
 * frame.
 */
export function readPacketInfo(
  input: Input,
  from: number,
  end: number,
  ofInterface: CaptureInfo | undefined,
): CaptureInfo | undefined {
  if (from >= end) return ofInterface;
  const comments: string[] = [];
  let direction: CaptureInfo['direction'];
  readOptions(input, from, end, (code, at, length) => {
    if (code === OPT_COMMENT) comments.push(readText(input, at, length));
    if (code === EPB_FLAGS && length === 4) direction = DIRECTIONS[input.uint32(at) & 3];
  });
  if (direction === undefined && comments.length === 0) return ofInterface;
  const info: { -readonly [Key in keyof CaptureInfo]: CaptureInfo[Key] } = { interfaceId: 0, ...ofInterface };
  if (direction !== undefined) info.direction = direction;
  if (comments.length > 0) info.comments = comments;
  return info;
}
