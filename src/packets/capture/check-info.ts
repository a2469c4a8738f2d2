import { Buffer } from 'node:buffer';
import {
  checkArray,
  checkChoice,
  checkInteger,
  checkString,
  outOfRange,
  refuseUnknownOptions,
  wrongType,
} from '../../common/arguments.js';
import { MAX_OPTION_VALUE_BYTES } from './format.js';
import type { CaptureInfo } from './record.js';

/** This limit ensures that `readCapture`, with its defaults, can read a frame of the default snap length. */
const MAX_COMMENT_BYTES = 16 * 1024 * 1024;
/** An option's header, and the most padding that it can need. */
const OPTION_OVERHEAD = 7;

function checkText(name: string, text: string): number {
  const size = Buffer.byteLength(checkString(name, text));
  if (size > MAX_OPTION_VALUE_BYTES)
    throw outOfRange(name, `at most ${MAX_OPTION_VALUE_BYTES} bytes long`, size);
  return size;
}

/** Validates a frame's `captureInfo`, before any part of the frame is written. */
export function checkInfo(info: CaptureInfo): CaptureInfo {
  if (typeof info !== 'object' || info === null) throw wrongType('captureInfo', 'an object', info);
  const { interfaceId, interfaceName, interfaceDescription, direction, comments, ...rest } = info;
  refuseUnknownOptions(rest, 'captureInfo');
  if (interfaceId !== undefined) checkInteger('interfaceId', interfaceId, 0, 0xffffffff);
  if (interfaceName !== undefined) checkText('interfaceName', interfaceName);
  if (interfaceDescription !== undefined) checkText('interfaceDescription', interfaceDescription);
  if (direction !== undefined) checkChoice('direction', direction, ['inbound', 'outbound']);
  if (comments === undefined) return info;
  let size = 0;
  for (const comment of checkArray('comments', comments))
    size += OPTION_OVERHEAD + checkText('comment', comment);
  if (size > MAX_COMMENT_BYTES)
    throw outOfRange('comments', `at most ${MAX_COMMENT_BYTES} bytes in all`, size);
  return info;
}
