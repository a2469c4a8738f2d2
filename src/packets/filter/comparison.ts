// Reads byte tests and lengths, such as `tcp[13] & 2 != 0`.

import { all, type Condition, constant, type Load, not, type Operator, type Value } from './conditions.js';
import type { LinkLayer } from './link-layers.js';
import { ETHER_TYPES, headerOf, IP_PROTOCOLS } from './primitives.js';
import { FilterError, type Scanner } from './scanner.js';

/** No frame is longer, and Linux gives offsets near 2³² another meaning. */
const MAX_INDEX = 262_144;
const MAX_OPERATORS = 256;

const NAMED_NUMBERS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    tcpflags: 13,
    ...Object.fromEntries(
      ['fin', 'syn', 'rst', 'push', 'ack', 'urg', 'ece', 'cwr'].map((flag, bit) => [`tcp-${flag}`, 1 << bit]),
    ),
    icmptype: 0,
    icmpcode: 1,
    'icmp-echoreply': 0,
    'icmp-unreach': 3,
    'icmp-redirect': 5,
    'icmp-echo': 8,
    'icmp-timxceed': 11,
    'icmp-paramprob': 12,
    icmp6type: 0,
    icmp6code: 1,
    'icmp6-destinationunreach': 1,
    'icmp6-packettoobig': 2,
    'icmp6-timeexceeded': 3,
    'icmp6-echo': 128,
    'icmp6-echoreply': 129,
    'icmp6-routersolicit': 133,
    'icmp6-routeradvert': 134,
    'icmp6-neighborsolicit': 135,
    'icmp6-neighboradvert': 136,
  }),
);

const HEADERS = ['ether', ...Object.keys(ETHER_TYPES), ...Object.keys(IP_PROTOCOLS)] as Parameters<
  typeof headerOf
>[1][];
/** The arithmetic operators, from the lowest precedence to the highest. */
const PRECEDENCE = [/\|(?!\|)/y, /&(?!&)/y, /<<|>>/y, /[+-]/y, /[*/]/y];
const COMPARISON = /[<>]=?|[=!]=|=/y;
/** Matches operands that can only be the start of a comparison. */
const NAMED_OPERAND = /len\b|[a-z\d]+\s*\[|(tcp|icmp6?)(-|flags|type|code)/y;

/**
 * Whether a comparison comes next. A parenthesis or a number could also start a group or a bare port, so in
 * that case this looks ahead for a comparison operator.
 */
export function startsComparison(scanner: Scanner): boolean {
  if (scanner.peek(NAMED_OPERAND) !== undefined) return true;
  if (scanner.peek(/[(\d]/y) === undefined) return false;
  const start = scanner.position;
  let depth = 0;
  let token: string | undefined;
  do {
    token = scanner.take(/<<|>>|&&|\|\||[<>=!]=?|\w+|./suy);
    depth += Number(token === '(') - Number(token === ')');
  } while (token !== undefined && depth >= 0 && !/^(and|or|&&|\|\||[<>=!]=?)$/.test(token));
  scanner.position = start;
  return depth === 0 && /^([<>=]=?|!=)$/.test(token ?? '');
}

export function readComparison(scanner: Scanner, link: LinkLayer): Condition {
  /** The conditions for each tested header to exist. The comparison is false if one of them is missing. */
  const present: Condition[] = [];
  let operators = 0;

  function readBytes(name: (typeof HEADERS)[number]): Load {
    scanner.expect(/\[/y, '"["');
    const { position } = scanner;
    const index = scanner.nested(readValue);
    if (index.kind === 'constant' && index.number > MAX_INDEX)
      throw new FilterError(`an index is ${MAX_INDEX} at most`, position);
    const size = scanner.take(/:/y) ? Number(scanner.expect(/[124]\b/y, 'a size of 1, 2 or 4')) : 1;
    scanner.expect(/]/y, '"]"');
    const header = headerOf(link, name);
    present.push(header.present);
    return { kind: 'load', size: size as Load['size'], ...header.at, index };
  }

  function readOperand(): Value {
    if (scanner.take(/\(/y)) {
      const value = scanner.nested(readValue);
      scanner.expect(/\)/y, '")"');
      return value;
    }
    if (scanner.take(/len\b/y)) return { kind: 'length' };
    const header = scanner.word(...HEADERS);
    if (header !== undefined) return readBytes(header);
    const named = NAMED_NUMBERS.get(scanner.peek(/[a-z][\w-]*/y) ?? '');
    if (named !== undefined) scanner.take(/[\w-]+/y);
    return constant(named ?? scanner.number('a number', 2 ** 32 - 1));
  }

  function readValue(level = 0): Value {
    const signs = PRECEDENCE[level];
    if (signs === undefined) return readOperand();
    let left = readValue(level + 1);
    for (let operator = scanner.take(signs); operator !== undefined; operator = scanner.take(signs)) {
      const { position } = scanner;
      if (++operators > MAX_OPERATORS)
        throw new FilterError(`a comparison has ${MAX_OPERATORS} operators at most`, position);
      const right = readValue(level + 1);
      const number = right.kind === 'constant' ? right.number : 1;
      if (operator === '/' && number === 0) throw new FilterError('this divides by zero', position);
      if (operator.length === 2 && number > 31) throw new FilterError('a shift is 31 at most', position);
      left = { kind: 'arithmetic', operator: operator as Operator, left, right };
    }
    return left;
  }

  const left = readValue();
  const sign = scanner.expect(COMPARISON, 'a comparison such as "=" or ">"');
  const right = readValue();
  const kind = sign === '>' || sign === '<=' ? '>' : sign === '>=' || sign === '<' ? '>=' : '==';
  const test: Condition = { kind, left, right };
  return all(...present, ['<', '<=', '!='].includes(sign) ? not(test) : test);
}
