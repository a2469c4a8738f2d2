// Turns a condition into classic BPF. It works from the end, so that every jump's target is already known.

import type { BPFInstruction } from '../../index.js';
import type { Condition, Load, Value } from './conditions.js';
import {
  ABSOLUTE,
  ARITHMETIC,
  COMPARISONS,
  COPY_TO_X,
  INDEXED,
  IPV4_HEADER_LENGTH,
  JUMP,
  LENGTH,
  LOAD,
  LOAD_X,
  MEMORY,
  OPERATORS,
  RETURN,
  SIZES,
  STORE,
  WITH_X,
} from './opcodes.js';

const MEMORY_WORDS = 16;
const LONGEST_CONDITIONAL_JUMP = 255;
/** As many bytes as tcpdump keeps of a frame. */
const WHOLE_FRAME = 262_144;

const step = (code: number, k = 0): BPFInstruction => [code, 0, 0, k];

/**
 * Returns instructions that leave `value` in register A. They may use scratch memory from index `word` on.
 */
function compute(value: Value, word: number): BPFInstruction[] {
  if (value.kind === 'constant') return [step(LOAD, value.number)];
  if (value.kind === 'length') return [step(LOAD | LENGTH)];
  if (value.kind === 'load') return fetch(value, word);
  const { steps, source, k } = operands(value, word);
  return [...steps, step(ARITHMETIC | OPERATORS[value.operator] | source, k)];
}

/** Puts `left` in A, and `right` in X unless it is a constant. */
function operands(
  { left, right }: { left: Value; right: Value },
  word: number,
): { steps: BPFInstruction[]; source: number; k: number } {
  if (right.kind === 'constant') return { steps: compute(left, word), source: 0, k: right.number };
  if (word === MEMORY_WORDS)
    throw new RangeError(`its arithmetic needs more than ${MEMORY_WORDS} words of memory`);
  const steps = [
    ...compute(left, word),
    step(STORE, word),
    ...compute(right, word + 1),
    step(COPY_TO_X),
    step(LOAD | MEMORY, word),
  ];
  return { steps, source: WITH_X, k: 0 };
}

function fetch({ size, offset, index, pastIPv4 }: Load, word: number): BPFInstruction[] {
  const skipHeader = pastIPv4 ? [step(LOAD_X | SIZES[1] | IPV4_HEADER_LENGTH, offset)] : [];
  if (index === undefined || index.kind === 'constant')
    return [
      ...skipHeader,
      step(LOAD | SIZES[size] | (pastIPv4 ? INDEXED : ABSOLUTE), offset + (index?.number ?? 0)),
    ];
  const addHeader = pastIPv4 ? [...skipHeader, step(ARITHMETIC | OPERATORS['+'] | WITH_X)] : [];
  return [...compute(index, word), ...addHeader, step(COPY_TO_X), step(LOAD | SIZES[size] | INDEXED, offset)];
}

/** Throws a `RangeError` with the reason if the program would have more than `maxInstructions`. */
export function assemble(filter: Condition, maxInstructions: number): BPFInstruction[] {
  /** The program in reverse order. A "place" below is an index into this array. */
  const reversed: BPFInstruction[] = [];

  function emit(instruction: BPFInstruction): number {
    if (reversed.length === maxInstructions)
      throw new RangeError(`it needs more than ${maxInstructions} instructions`);
    return reversed.push(instruction) - 1;
  }

  const distanceTo = (place: number): number => reversed.length - 1 - place;
  const jumpTo = (place: number): number => emit(step(JUMP, distanceTo(place)));
  // A conditional jump is limited to 255 instructions, so a farther target needs an unconditional jump as a
  // relay. The comparison is strict, to leave room for the other branch's relay.
  const withinReach = (place: number): number =>
    distanceTo(place) < LONGEST_CONDITIONAL_JUMP ? place : jumpTo(place);

  /**
   * Emits code that goes to `yes` or `no` according to `condition`, and returns the place where it starts.
   */
  function test(condition: Condition, yes: number, no: number): number {
    if (typeof condition === 'boolean') return condition ? yes : no;
    if (condition.kind === 'not') return test(condition.of, no, yes);
    if ('of' in condition) {
      if (condition.kind === 'all')
        return condition.of.reduceRight<number>((next, part) => test(part, next, no), yes);
      return condition.of.reduceRight<number>((next, part) => test(part, yes, next), no);
    }
    const { steps, source, k } = operands(condition, 0);
    const [nearYes, nearNo] = [withinReach(yes), withinReach(no)];
    emit([JUMP | COMPARISONS[condition.kind] | source, distanceTo(nearYes), distanceTo(nearNo), k]);
    for (const instruction of steps.reverse()) emit(instruction);
    return reversed.length - 1;
  }

  const no = emit(step(RETURN, 0));
  const start = test(filter, emit(step(RETURN, WHOLE_FRAME)), no);
  if (distanceTo(start) > 0) jumpTo(start);
  return reversed.reverse();
}
