import { checkInteger, wrongType } from '../../common/arguments.js';
import { checkBytes } from '../core/check-bytes.js';
import { formatAddressOrBytes } from '../parsers/bytes.js';

/** A copy of a GTP extension header, or of an NFLOG attribute. */
export interface TaggedBytes {
  /** The type number. */
  readonly type: number;
  /** The content, without the type and the length. */
  readonly data: Uint8Array;
}

const SHOWN_ITEMS = 64;

export const paddingAfter = (length: number): number => -length & 3;

export function checkTagged(items: Iterable<TaggedBytes>, maxType: number): TaggedBytes[] {
  if (typeof items?.[Symbol.iterator] !== 'function')
    throw wrongType('value', 'an iterable of { type, data }', items);
  return Array.from(items, (item) => ({
    type: checkInteger('type', item?.type, 1, maxType),
    data: checkBytes('data', item.data),
  }));
}

export function formatTagged(items: readonly TaggedBytes[]): string {
  const shown = items
    .slice(0, SHOWN_ITEMS)
    .map(({ type, data }) => `{ type: ${type}, data: ${formatAddressOrBytes(data)} }`);
  return `[${shown.join(', ')}${items.length > SHOWN_ITEMS ? ', …' : ''}]`;
}
