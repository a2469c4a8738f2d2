// Runs a filter over a frame, as the kernel would. It knows only the instructions that `compileFilter` emits.

import type { BPFInstruction } from '../../index.js';

/** The low three bits of an instruction's code. The machine has the registers A and X, and scratch memory. */
const KIND = { loadA: 0, loadX: 1, store: 2, compute: 4, jump: 5, return: 6, copyAToX: 7 } as const;
/** The high three bits of a load's code. Mode 1 reads the frame at k, and mode 5 an IPv4 header's length. */
const MODE = { constant: 0, frameAtXPlusK: 2, memory: 3, wireSize: 4 } as const;
/** This bit of a code makes X the second operand, in place of the constant k. */
const WITH_X = 8;

/** Gives `undefined` for a division by zero. */
function compute(operation: number, a: number, b: number): number | undefined {
  if (operation === 3 && b === 0) return undefined;
  return ([a + b, a - b, Math.imul(a, b), a / b, a | b, a & b, a << b, a >>> b][operation] as number) >>> 0;
}

function holds(comparison: number, a: number, b: number): boolean {
  return comparison === 1 ? a === b : comparison === 2 ? a > b : a >= b;
}

/** Whether `program` accepts the frame. Reading past its end or dividing by zero rejects it. */
export function accepts(program: readonly BPFInstruction[], frame: Buffer, wireSize: number): boolean {
  const memory: number[] = [];
  let a = 0;
  let x = 0;
  for (let at = 0; ; at++) {
    const [code, ifTrue, ifFalse, k] = program[at] as BPFInstruction;
    const kind = code & 7;
    const operation = code >> 4;
    const mode = code >> 5;
    const operand = code & WITH_X ? x : k;
    if (kind === KIND.return) return k !== 0;
    if (kind === KIND.copyAToX) x = a;
    else if (kind === KIND.store) memory[k] = a;
    else if (kind === KIND.jump) at += operation === 0 ? k : holds(operation, a, operand) ? ifTrue : ifFalse;
    else if (kind === KIND.compute) {
      const result = compute(operation, a, operand);
      if (result === undefined) return false;
      a = result;
    } else if (mode === MODE.constant) a = k;
    else if (mode === MODE.wireSize) a = wireSize;
    else if (mode === MODE.memory) a = memory[k] as number;
    else {
      const offset = mode === MODE.frameAtXPlusK ? x + k : k;
      const size = 4 >> ((code >> 3) & 3);
      if (offset + size > frame.length) return false;
      if (kind === KIND.loadA) a = frame.readUIntBE(offset, size);
      else x = (frame.readUInt8(offset) & 15) * 4;
    }
  }
}
