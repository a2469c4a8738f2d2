import { outOfRange } from '../../common/arguments.js';
import { Registry } from '../core/index.js';
import { hex8 } from '../parsers/hex.js';
import { bits, flag } from '../parsers/index.js';

/** The section type for each table ID. */
export const tableTypes: Registry = new Registry('tableTypes');

/** The bytes before those that `sectionLength` counts. */
export const SECTION_PREFIX = 3;

/** Reserved bits, which MPEG sets to ones. */
export const reserved = (width: number) => bits(width).default(2 ** width - 1);

/** The fields that every section starts with. */
export const sectionHeader = (tableId: number) => ({
  tableId: hex8.default(tableId),
  sectionSyntax: flag().default(true),
  privateIndicator: flag(),
  reserved1: reserved(2),
  sectionLength: bits(12),
});

/** The `sectionLength` of a section that has `size` bytes in all. */
export function sectionLengthOf(name: string, size: number, maxSize: number): number {
  if (size > maxSize) throw outOfRange('size', `at most ${maxSize} for this ${name}`, size);
  return size - SECTION_PREFIX;
}
