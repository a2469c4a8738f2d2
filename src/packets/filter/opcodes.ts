// The parts of a classic BPF instruction's code. The machine has the registers A and X, and scratch memory.

/** The kinds of instruction, in the bits of `KIND_BITS`. */
export const [LOAD, LOAD_X, STORE, ARITHMETIC, JUMP, RETURN] = [0x00, 0x01, 0x02, 0x04, 0x05, 0x06];
export const COPY_TO_X = 0x07;
export const KIND_BITS = 0x07;

/** Where a load takes its value from, in the bits of `MODE_BITS`. With none of these it takes the constant. */
export const [ABSOLUTE, INDEXED, MEMORY, LENGTH, IPV4_HEADER_LENGTH] = [0x20, 0x40, 0x60, 0x80, 0xa0];
export const MODE_BITS = 0xe0;

/** How many bytes a load reads, in the bits of `SIZE_BITS`. */
export const SIZES = { 4: 0x00, 2: 0x08, 1: 0x10 };
export const SIZE_BITS = 0x18;

/** What arithmetic or a jump does, in the bits of `OPERATION_BITS`. A jump without a comparison is always taken. */
export const OPERATORS = {
  '+': 0x00,
  '-': 0x10,
  '*': 0x20,
  '/': 0x30,
  '|': 0x40,
  '&': 0x50,
  '<<': 0x60,
  '>>': 0x70,
};
export const COMPARISONS = { '==': 0x10, '>': 0x20, '>=': 0x30 };
export const OPERATION_BITS = 0xf0;

/** The operand is the register X, not the constant. */
export const WITH_X = 0x08;
