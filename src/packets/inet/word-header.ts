import type { AnyParser, Parser, Registry } from '../core/index.js';
import { type CollectionParser, fieldMeasure, list } from '../parsers/index.js';
import { type TLVOption, type TLVOptionInput, tlvOption } from './tlv-option.js';

// IPv4 and TCP headers are alike: 20 bytes, then options, with the length in words of four bytes.
const FIXED_BYTES = 20;
const END_OF_LIST = 0;
const NO_OPERATION = 1;

export function optionsAfter(
  wordsField: string,
  registry: Registry<AnyParser>,
): CollectionParser<Parser<TLVOption, TLVOptionInput>> {
  return list(
    tlvOption(registry, { bare: [END_OF_LIST, NO_OPERATION], lengthIncludesHeader: true }),
    { bytes: fieldMeasure(wordsField, { unit: 4, plus: FIXED_BYTES }) },
    { endMarker: END_OF_LIST, padding: (length) => -length & 3 },
  );
}

/** The header's size in bytes, or -1 (invalid) if it claims less than its fixed part. */
export function headerBytes(words: number): number {
  return words * 4 < FIXED_BYTES ? -1 : words * 4;
}
