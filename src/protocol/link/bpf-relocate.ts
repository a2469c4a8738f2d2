// Rewrites a filter's load instructions, so that it sees the header that it was written for, although the
// kernel has removed parts of that header.

import { invalidArgument } from '../../common/arguments.js';
import type { BPFInstruction } from './bpf.js';
import type { Field, Layout } from './bpf-layouts.js';

const [LOAD, LOAD_X, STORE, STORE_X, JUMP, RETURN] = [0x00, 0x01, 0x02, 0x03, 0x05, 0x06];
const [ABSOLUTE, INDEXED, MEMORY, LENGTH, IPV4_HEADER_LENGTH] = [0x20, 0x40, 0x60, 0x80, 0xa0];
const [ADD, OR_X, AND, SHIFT_LEFT, SHIFT_RIGHT] = [0x04, 0x4c, 0x54, 0x64, 0x74];
const [BYTE, JUMP_IF_AT_LEAST, COPY_TO_X, COPY_FROM_X] = [0x10, 0x35, 0x07, 0x87];
const JUMP_IF_EQUAL = 0x15;
const MEMORY_WORDS = 16;
const LONGEST_CONDITIONAL_JUMP = 255;

const step = (code: number, k = 0): BPFInstruction => [code, 0, 0, k];
const sizeOf = (code: number): number => [4, 2, 1][(code >> 3) & 3] ?? 1;

class Loads {
  readonly #layout: Layout;
  readonly #headerBytes: number;
  /** How many bytes the kernel has removed from the frame. */
  readonly #missing: number;
  readonly #spareWord: number;

  constructor(program: readonly BPFInstruction[], layout: Layout) {
    this.#layout = layout;
    this.#headerBytes = layout.header.reduce((sum, { size }) => sum + size, 0);
    this.#missing = this.#headerBytes - layout.rest;
    const used = new Set(program.flatMap(([code, , , k]) => (code === STORE || code === STORE_X ? [k] : [])));
    this.#spareWord = Array.from({ length: MEMORY_WORDS }).findIndex((_, word) => !used.has(word));
  }

  /** Returns the instructions that replace one instruction, which must not be a jump. */
  replace(instruction: BPFInstruction, previous: BPFInstruction | undefined): BPFInstruction[] {
    const [code, , , given] = instruction;
    const [kind, mode, k] = [code & 0x07, code & 0xe0, given | 0];
    if (kind !== LOAD && kind !== LOAD_X) return [instruction];
    if (mode === LENGTH) {
      const length = [step(LOAD | LENGTH), step(ADD, this.#missing)];
      return kind === LOAD ? length : this.#intoX(length);
    }
    // A negative offset reads the kernel's metadata or link header, and needs no rewriting.
    if (k < 0 || ![ABSOLUTE, INDEXED, IPV4_HEADER_LENGTH].includes(mode)) return [instruction];
    const moved = step(code, k - this.#missing);
    if (k >= this.#headerBytes) return [moved];
    if (mode === ABSOLUTE) return this.#fromHeader(code, k);
    if (mode === IPV4_HEADER_LENGTH)
      return this.#intoX([...this.#byte(k), step(AND, 0x0f), step(SHIFT_LEFT, 2)]);
    // An offset that includes an IPv4 header's length lies beyond the link header, unless the packet is
    // malformed.
    const pastIPv4 = previous?.[0] === (LOAD_X | BYTE | IPV4_HEADER_LENGTH) && k + 4 >= this.#headerBytes;
    return this.#atComputedOffset(moved, k, pastIPv4 ? [] : this.#offsetsInHeader(code, k));
  }

  /** The offsets from `k` on at which a load can read the header. */
  #offsetsInHeader(code: number, k: number): number[] {
    const bytes = Array.from({ length: sizeOf(code) }, (_, index) => index);
    const inReach = ({ offset, ancillary }: Field): boolean => (offset ?? ancillary) !== undefined;
    return Array.from({ length: this.#headerBytes - k }, (_, index) => k + index).filter((at) =>
      bytes.every((index) => inReach(this.#find(at + index).field)),
    );
  }

  /**
   * Rewrites a load whose offset is known only at run time, with one branch for each of `offsets`. Any other
   * offset inside the header rejects the frame, as a load beyond the frame's end does.
   */
  #atComputedOffset(moved: BPFInstruction, k: number, offsets: readonly number[]): BPFInstruction[] {
    const steps: BPFInstruction[] = [[JUMP_IF_AT_LEAST, 1, 0, this.#headerBytes - k], step(RETURN), moved];
    for (const at of offsets) {
      const load = this.#fromHeader(moved[0] - INDEXED + ABSOLUTE, at);
      steps.unshift([JUMP_IF_EQUAL, 0, load.length + 1, at - k], ...load, step(JUMP, steps.length));
    }
    return [step(COPY_FROM_X), ...steps];
  }

  #fromHeader(code: number, at: number): BPFInstruction[] {
    const size = sizeOf(code);
    const { field, within } = this.#find(at);
    if (field.offset !== undefined && within + size <= field.size) return [step(code, field.offset + within)];
    if (field.ancillary !== undefined && within === 0 && size === field.size)
      return [step(ABSOLUTE, field.ancillary)];
    const steps = [step(STORE_X, this.#spare()), ...this.#byte(at)];
    for (let index = 1; index < size; index++)
      steps.push(step(SHIFT_LEFT, 8), step(COPY_TO_X), ...this.#byte(at + index), step(OR_X));
    return [...steps, step(LOAD_X | MEMORY, this.#spare())];
  }

  #byte(at: number): BPFInstruction[] {
    const { field, within } = this.#find(at);
    if (field.offset !== undefined) return [step(ABSOLUTE | BYTE, field.offset + within)];
    if (field.ancillary === undefined)
      throw invalidArgument(
        `The filter reads byte ${at} of the cooked header, which Linux hides from filters`,
      );
    return [
      step(ABSOLUTE, field.ancillary),
      step(SHIFT_RIGHT, 8 * (field.size - 1 - within)),
      step(AND, 0xff),
    ];
  }

  #find(at: number): { field: Field; within: number } {
    let within = at;
    for (const field of this.#layout.header) {
      if (within < field.size) return { field, within };
      within -= field.size;
    }
    return { field: { size: Infinity, offset: this.#layout.rest }, within };
  }

  /** Wraps steps that compute into register A, so that X receives the result and A keeps its value. */
  #intoX(steps: readonly BPFInstruction[]): BPFInstruction[] {
    return [step(STORE, this.#spare()), ...steps, step(COPY_TO_X), step(LOAD | MEMORY, this.#spare())];
  }

  #spare(): number {
    if (this.#spareWord < 0) throw invalidArgument('The filter must leave one word of its memory unused');
    return this.#spareWord;
  }
}

export function relocate(program: readonly BPFInstruction[], layout: Layout): BPFInstruction[] {
  const loads = new Loads(program, layout);
  /** The last instruction comes first, so that every jump's target is already known. */
  const reversed: BPFInstruction[] = [];
  const places: number[] = [];
  const distanceTo = (index: number): number => {
    const place = places[index];
    if (place === undefined) throw invalidArgument('The filter jumps beyond its end');
    return reversed.length - place;
  };
  for (const [index, instruction] of [...program.entries()].reverse()) {
    const [code, jt, jf, k] = instruction;
    const [yes, no] = [index + 1 + jt, index + 1 + jf];
    if ((code & 0x07) !== JUMP) reversed.push(...loads.replace(instruction, program[index - 1]).reverse());
    else if (code === JUMP) reversed.push(step(JUMP, distanceTo(index + 1 + k)));
    else if (Math.max(distanceTo(yes), distanceTo(no)) <= LONGEST_CONDITIONAL_JUMP)
      reversed.push([code, distanceTo(yes), distanceTo(no), k]);
    else {
      reversed.push(step(JUMP, distanceTo(no)));
      reversed.push(step(JUMP, distanceTo(yes)), [code, 0, 1, k]);
    }
    places[index] = reversed.length;
  }
  return reversed.reverse();
}
