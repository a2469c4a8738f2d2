import { describe } from 'vitest';
import type { DatagramRow } from '../../support/datagram-pairs.ts';
import { bounds } from './bounds.ts';
import { cancelling } from './cancelling.ts';
import { closing, ending } from './closing.ts';
import { lifetime } from './lifetime.ts';
import { members } from './members.ts';
import { fairness, order } from './order.ts';
import { reading, readingFrom } from './reading.ts';
import { sharing } from './sharing.ts';
import { writing } from './writing.ts';

/** Declares the tests that every datagram protocol must pass. */
export function datagramSuite(rows: DatagramRow[]): void {
  for (const row of rows) {
    describe(row.name, () => {
      describe('reading', () => reading(row));
      if (!row.connected) describe('reading with sources', () => readingFrom(row));
      describe('writing', () => writing(row));
      describe('order', () => order(row));
      describe('fairness', () => fairness(row));
      describe('cancelling', () => cancelling(row));
      describe('closing', () => closing(row));
      if (row.ends) describe('ending', () => ending(row));
      describe('sharing', () => sharing(row));
      describe('bounds', () => bounds(row));
      describe('members', () => members(row));
      if (row.script) describe('lifetime', () => lifetime(row));
    });
  }
}
