import { compileFilter } from '../filter/index.js';
import { accepts } from '../filter/interpreter.js';
import type { CaptureRecord } from './record.js';

const LINKTYPE_ETHERNET = 1;

type Batches = AsyncGenerator<CaptureRecord[], void>;

/** Leaves out the records that do not match a tcpdump expression. A malformed expression throws at once. */
export function selecting(batches: Batches, expression: string): Batches {
  // A pcapng file can mix link types, and each needs a program of its own.
  const programs = new Map([[LINKTYPE_ETHERNET, compileFilter(expression)]]);

  function matches({ linkType, data, wireSize }: CaptureRecord): boolean {
    let program = programs.get(linkType);
    if (program === undefined) {
      program = compileFilter(expression, { linkType });
      programs.set(linkType, program);
    }
    return accepts(program, data, wireSize);
  }

  async function* selected(): Batches {
    for await (const batch of batches) {
      const kept: CaptureRecord[] = [];
      try {
        for (const record of batch) if (matches(record)) kept.push(record);
      } catch (error) {
        yield kept;
        throw error;
      }
      if (kept.length > 0) yield kept;
    }
  }
  return selected();
}
