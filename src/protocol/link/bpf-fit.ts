// Adapts a BPF filter to a packet socket. Linux runs filters on frames without their VLAN tag, and on a
// cooked socket without their link header. This file works out which header a filter expects, and has it
// rewritten.

import { invalidArgument } from '../../common/arguments.js';
import { ETH_P_ALL } from '../../engine/native/packet-engine.js';
import { type BPFInstruction, type BPFProgram, encodeFilter, instructionsOf } from './bpf.js';
import {
  ANCILLARY,
  ETHERNET,
  ETHERNET_ON_COOKED,
  type Framing,
  SLL_ON_COOKED,
  SLL2_ON_COOKED,
} from './bpf-layouts.js';
import { relocate } from './bpf-relocate.js';

type Program = readonly BPFInstruction[];

const [LOAD_WORD, LOAD_HALF, LOAD_BYTE, JUMP, JUMP_IF_EQUAL, RETURN] = [0x20, 0x28, 0x30, 0x05, 0x15, 0x06];
const TAG_TYPES = [0x8100, 0x88a8, 0x9100];
/** IPv4, IPv6, ARP, RARP, MPLS, PPPoE and LLDP. */
const COMMON_TYPES = [0x0800, 0x86dd, 0x0806, 0x8035, 0x8847, 0x8863, 0x8864, 0x88cc, ...TAG_TYPES];
/** What tcpdump and `compileFilter` return for a frame that they accept. */
const TCPDUMP_ACCEPTS = 262_144;

const isJump = (code: number): boolean => (code & 0x07) === JUMP;

/** Returns the indexes of the jumps that compare the two bytes at offset `at` with one of `types`. */
function typeTests(program: Program, at: number, types: readonly number[]): Set<number> {
  const loaded = new Set<number>();
  const tests = new Set<number>();
  for (const [index, [code, jt, jf, k]] of program.entries()) {
    if (code === LOAD_HALF && k === at) loaded.add(index + 1);
    if (!loaded.has(index) || !isJump(code)) continue;
    if (code === JUMP_IF_EQUAL && types.includes(k)) tests.add(index);
    for (const distance of code === JUMP ? [k] : [jt, jf]) loaded.add(index + 1 + distance);
  }
  return tests;
}

/**
 * Whether the program already reads the kernel's VLAN metadata, as tcpdump's `vlan` does on a live interface.
 */
function asksKernelForTag(program: Program): boolean {
  const offsets: number[] = [ANCILLARY.tag, ANCILLARY.tagPresent, ANCILLARY.tagType];
  return program.some(
    ([code, , , k]) => [LOAD_WORD, LOAD_HALF, LOAD_BYTE].includes(code) && offsets.includes(k | 0),
  );
}

/** Whether the program rejects every frame that has no tag. */
function needsTag(program: Program, typeAt: number): boolean {
  const tagTests = typeTests(program, typeAt, TAG_TYPES);
  const reached = new Set([0]);
  for (const [index, [code, jt, jf, k]] of program.entries()) {
    if (!reached.has(index)) continue;
    const isReturn = (code & 0x07) === RETURN;
    if (isReturn && (code !== RETURN || k !== 0)) return false;
    if (isReturn) continue;
    const afterAsking = ((program[index - 1]?.[3] ?? 0) | 0) === ANCILLARY.tagPresent;
    const fails = tagTests.has(index) || (afterAsking && code === JUMP_IF_EQUAL && k === 1);
    const distances = !isJump(code) ? [0] : code === JUMP ? [k] : fails ? [jf] : [jt, jf];
    for (const distance of distances) reached.add(index + 1 + distance);
  }
  return tagTests.size > 0;
}

/**
 * Rewrites a program for the frames that the kernel shows it. One that tests for a VLAN tag becomes two
 * versions, for untagged and for tagged frames. Any other ignores the outer tag, as with tcpdump.
 */
export function fitFilter(program: Program, { typeAt, plain, tagged }: Framing): Program {
  const untagged = plain === undefined ? program : relocate(program, plain);
  if (typeTests(program, typeAt, TAG_TYPES).size === 0 || asksKernelForTag(program)) return untagged;
  return [
    [LOAD_WORD, 0, 0, ANCILLARY.tagPresent],
    [JUMP_IF_EQUAL, 2, 0, 0],
    // Reset register A, because the program may rely on starting with 0 in it.
    [0, 0, 0, 0],
    [JUMP, 0, 0, untagged.length],
    ...untagged,
    ...relocate(program, tagged),
  ];
}

/**
 * Whether the program tests a MAC address. That takes two comparisons, of four and of two bytes, in either
 * order.
 */
function testsAddress(program: Program): boolean {
  const spanAt = (index: number): number[] => {
    const [code, , , k] = program[index] ?? [0, 0, 0, 0];
    const size = code === LOAD_WORD ? 4 : code === LOAD_HALF ? 2 : 0;
    return program[index + 1]?.[0] === JUMP_IF_EQUAL
      ? Array.from({ length: size }, (_, byte) => k + byte)
      : [];
  };
  return program.some((_, index) => {
    const bytes = String([...spanAt(index), ...spanAt(index + 2)].sort((a, b) => a - b));
    return bytes === '0,1,2,3,4,5' || bytes === '6,7,8,9,10,11';
  });
}

/**
 * Guesses which link header a program on a cooked socket expects. It returns `undefined` if the program shows
 * no sign of one, and so is taken to read the payload.
 */
function guessFraming(program: Program, etherType: number): Framing | undefined {
  const [first, second] = program;
  // A filter for bare IP starts by testing the IP version.
  if (first?.[0] === LOAD_BYTE && first[3] === 0 && second?.[3] === 0xf0) return undefined;
  if (!program.some(([code, , , k]) => code === RETURN && k === TCPDUMP_ACCEPTS))
    return typeTests(program, 12, COMMON_TYPES).has(1) ? ETHERNET_ON_COOKED : undefined;
  // 0x88b5 and 0x88b6 are the EtherTypes that are reserved for experiments.
  const types = [...COMMON_TYPES, ...(etherType < 0x0600 ? [] : [etherType]), 0x88b5, 0x88b6];
  if (typeTests(program, 12, types).size > 0 || testsAddress(program)) return ETHERNET_ON_COOKED;
  return [SLL2_ON_COOKED, SLL_ON_COOKED].find(({ typeAt }) => typeTests(program, typeAt, types).has(1));
}

export function encodePacketFilter(filter: BPFProgram, cooked: boolean, etherType: number): Uint8Array {
  const program = instructionsOf(filter);
  const framing = cooked ? guessFraming(program, etherType) : ETHERNET;
  if (framing === undefined) return encodeFilter(program);
  if (![0, ETH_P_ALL, ...TAG_TYPES].includes(etherType) && needsTag(program, framing.typeAt))
    throw invalidArgument('The filter needs a VLAN tag, which Linux hides from a socket with an etherType');
  return encodeFilter(fitFilter(program, framing));
}
