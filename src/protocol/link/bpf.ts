import { checkArray, checkInteger, outOfRange } from '../../common/arguments.js';

/** One instruction of classic BPF: `code`, `jt`, `jf` and `k`. */
export type BPFInstruction = readonly [code: number, jt: number, jf: number, k: number];

/**
 * A classic BPF program: its instructions, or the text that `tcpdump -ddd` or `-dd` prints. It can have 4,096
 * instructions, or 4,093 if it returns a computed length.
 */
export type BPFProgram = readonly BPFInstruction[] | string;

/** `BPF_MAXINSNS`. */
const MAX_INSTRUCTIONS = 4096;
const INSTRUCTION_BYTES = 8;
const JUMP = 0x05;
const JUMP_IF_EQUAL = 0x15;
const RETURN_CONSTANT = 0x06;
const RETURN_ACCUMULATOR = 0x16;
const WHOLE_FRAME = 0xffffffff;

function parse(text: string): BPFInstruction[] {
  const words = text.split(/[\s,{}]+/).filter(Boolean);
  const wrong = words.find((word) => !/^(0|[1-9]\d*|0x[\da-f]+)$/i.test(word));
  const expected =
    "numbers, as tcpdump -ddd prints them (compileFilter of 'polysock/packets' takes an expression)";
  if (wrong !== undefined) throw outOfRange('filter', expected, wrong);
  const numbers = words.map(Number);
  // -ddd starts with the number of instructions; -dd has braces instead.
  const count = text.includes('{') ? Math.ceil(numbers.length / 4) : (numbers.shift() ?? 0);
  if (numbers.length !== count * 4) {
    throw outOfRange('filter', `${count * 4} numbers long for its ${count} instructions`, numbers.length);
  }
  return Array.from(
    { length: count },
    (_, index) => numbers.slice(index * 4, index * 4 + 4) as unknown as BPFInstruction,
  );
}

function checkInstruction(instruction: BPFInstruction, index: number): BPFInstruction {
  const name = `filter[${index}]`;
  const [code, jt, jf, k] = checkArray(name, instruction);
  return [
    checkInteger(`${name}.code`, code, 0, 0xffff),
    checkInteger(`${name}.jt`, jt, 0, 0xff),
    checkInteger(`${name}.jf`, jf, 0, 0xff),
    checkInteger(`${name}.k`, k, -(2 ** 31), 2 ** 32 - 1),
  ];
}

/**
 * Makes the program return `length` for every frame that it accepts. The kernel cuts a frame to the returned
 * length without flagging it as truncated, so the program's own lengths would lose data silently.
 */
function withReturnLength(program: readonly BPFInstruction[], length: number): BPFInstruction[] {
  const whole = program.map((instruction, index): BPFInstruction => {
    const [code, , , k] = instruction;
    if (code === RETURN_ACCUMULATOR) return [JUMP, 0, 0, program.length - index - 1];
    return code === RETURN_CONSTANT && k !== 0 ? [code, 0, 0, length] : instruction;
  });
  if (program.some(([code]) => code === RETURN_ACCUMULATOR))
    whole.push([JUMP_IF_EQUAL, 0, 1, 0], [RETURN_CONSTANT, 0, 0, 0], [RETURN_CONSTANT, 0, 0, length]);
  return whole;
}

export function instructionsOf(program: BPFProgram): BPFInstruction[] {
  const given = typeof program === 'string' ? parse(program) : checkArray('filter', program);
  checkInteger('filter.length', given.length, 1, MAX_INSTRUCTIONS);
  return Array.from(given, checkInstruction);
}

/**
 * Encodes the program as an array of `struct sock_filter`. It keeps up to `maxBytes` of each accepted frame.
 */
export function encodeFilter(program: BPFProgram, maxBytes = WHOLE_FRAME): Uint8Array {
  const given = instructionsOf(program);
  const instructions = withReturnLength(given, maxBytes);
  checkInteger('filter.length', given.length, 1, MAX_INSTRUCTIONS - (instructions.length - given.length));
  const bytes = new Uint8Array(instructions.length * INSTRUCTION_BYTES);
  const [shorts, ints] = [new Uint16Array(bytes.buffer), new Uint32Array(bytes.buffer)];
  for (const [index, [code, jt, jf, k]] of instructions.entries()) {
    shorts[index * 4] = code;
    bytes.set([jt, jf], index * 8 + 2);
    ints[index * 2 + 1] = k;
  }
  return bytes;
}
