import { outOfRange } from '../../common/arguments.js';
import { checkBytes } from '../core/check-bytes.js';
import { checkStandalone, formatValue } from '../core/layout.js';
import type { Parser } from '../core/parser.js';
import { type ByteSizing, Extent } from './sizing.js';
import { valueParser } from './value-parser.js';

const SHOWN_BYTES = 32;

function formatBytes(value: Uint8Array): string {
  const hex = Buffer.from(value.subarray(0, SHOWN_BYTES)).toString('hex');
  return value.length > SHOWN_BYTES ? `${hex}… (${value.length} bytes)` : hex || '(empty)';
}

/** Formats an address field, which reads as bytes when it is not a MAC or IP address. */
export function formatAddressOrBytes(value: unknown): string {
  return value instanceof Uint8Array ? formatBytes(value) : String(value);
}

/**
 * A field that reads as a copy of its bytes. `sizing` is a fixed size, or says where the length is stored, in
 * which case setting the field resizes the packet.
 */
export function bytes(sizing: number | ByteSizing): Parser<Uint8Array> {
  if (typeof sizing === 'number') {
    return valueParser<Uint8Array>({
      size: sizing,
      read: (source, at) => new Uint8Array(source.subarray(at, at + sizing)),
      write(target, at, value) {
        if (checkBytes('value', value).length !== sizing)
          throw outOfRange('value.length', String(sizing), value.length);
        target.set(value, at);
      },
      format: formatBytes,
    });
  }
  const extent = new Extent(sizing);
  return {
    fixedSize: undefined,
    initialSize: extent.prefixSize,
    size: (at) => extent.prefixSize + extent.get(at),
    get: (at) => extent.content(at).bytes(extent.get(at)).slice(),
    set: (at, value) => extent.content(at).replace(extent.get(at), checkBytes('value', value)),
    init: (at) => extent.set(at, 0),
    format: formatBytes,
  };
}

/** Confines a parser to a length in bytes. The length is updated when the content changes its size. */
export function sized<Value, Input>(parser: Parser<Value, Input>, sizing: ByteSizing): Parser<Value, Input> {
  checkStandalone('The content', parser);
  const extent = new Extent(sizing);
  return {
    fixedSize: undefined,
    initialSize: extent.prefixSize + parser.initialSize,
    size: (at) => extent.prefixSize + extent.get(at),
    get: (at) => parser.get(extent.content(at)),
    set: (at, value) => parser.set(extent.content(at), value),
    init(at) {
      extent.set(at, parser.initialSize);
      parser.init?.(extent.content(at));
    },
    format: (value) => formatValue(parser, value),
  };
}
