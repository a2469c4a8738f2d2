// Runs a filter over a frame, as the kernel would. It knows only the instructions that `compileFilter` emits.

import type { BPFInstruction } from '../../index.js';
import {
  ARITHMETIC,
  COMPARISONS,
  COPY_TO_X,
  INDEXED,
  JUMP,
  KIND_BITS,
  LENGTH,
  LOAD,
  MEMORY,
  MODE_BITS,
  OPERATION_BITS,
  OPERATORS,
  RETURN,
  SIZE_BITS,
  SIZES,
  STORE,
  WITH_X,
} from './opcodes.js';

function compute(operation: number, a: number, b: number): number {
  switch (operation) {
    case OPERATORS['+']:
      return a + b;
    case OPERATORS['-']:
      return a - b;
    case OPERATORS['*']:
      return Math.imul(a, b);
    case OPERATORS['/']:
      return a / b;
    case OPERATORS['|']:
      return a | b;
    case OPERATORS['&']:
      return a & b;
    case OPERATORS['<<']:
      return a << b;
    default:
      return a >>> b;
  }
}

function holds(comparison: number, a: number, b: number): boolean {
  if (comparison === COMPARISONS['==']) return a === b;
  return comparison === COMPARISONS['>'] ? a > b : a >= b;
}

function bytesLoadedBy(code: number): number {
  const size = code & SIZE_BITS;
  return size === SIZES[1] ? 1 : size === SIZES[2] ? 2 : 4;
}

/** Whether `program` accepts the frame. Reading past its end or dividing by zero rejects it. */
export function accepts(program: readonly BPFInstruction[], frame: Buffer, wireSize: number): boolean {
  const memory: number[] = [];
  let a = 0;
  let x = 0;
  for (let at = 0; ; at++) {
    const [code, ifTrue, ifFalse, k] = program[at] as BPFInstruction;
    const kind = code & KIND_BITS;
    const operation = code & OPERATION_BITS;
    const mode = code & MODE_BITS;
    const operand = code & WITH_X ? x : k;
    if (kind === RETURN) return k !== 0;
    if (kind === COPY_TO_X) x = a;
    else if (kind === STORE) memory[k] = a;
    else if (kind === JUMP) at += operation === 0 ? k : holds(operation, a, operand) ? ifTrue : ifFalse;
    else if (kind === ARITHMETIC) {
      if (operation === OPERATORS['/'] && operand === 0) return false;
      a = compute(operation, a, operand) >>> 0;
    } else if (mode === 0) a = k;
    else if (mode === LENGTH) a = wireSize;
    else if (mode === MEMORY) a = memory[k] as number;
    else {
      const offset = mode === INDEXED ? x + k : k;
      const size = bytesLoadedBy(code);
      if (offset + size > frame.length) return false;
      if (kind === LOAD) a = frame.readUIntBE(offset, size);
      // The only load into X is that of an IPv4 header's length.
      else x = (frame.readUInt8(offset) & 15) * 4;
    }
  }
}
