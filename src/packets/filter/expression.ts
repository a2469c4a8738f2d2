import { readComparison, startsComparison } from './comparison.js';
import { type Condition, constant, not } from './conditions.js';
import { KINDS, PROTOCOLS_OF, type Qualifiers, readIdentifier } from './identifiers.js';
import type { LinkLayer } from './link-layers.js';
import {
  type Direction,
  ETHER_TYPES,
  hasMAC,
  hasVlanTag,
  IP_PROTOCOLS,
  isMulticast,
  isProtocol,
} from './primitives.js';
import { FilterError, Scanner } from './scanner.js';

const PROTOCOLS = ['ether', ...Object.keys(ETHER_TYPES), ...Object.keys(IP_PROTOCOLS)] as NonNullable<
  Qualifiers['protocol']
>[];
const BROADCAST = new Uint8Array(6).fill(0xff);

/** Reads a whole filter expression. */
export class ExpressionReader {
  readonly #scanner: Scanner;
  /** As in tcpdump, each `vlan` moves the network layer for all the text after it. */
  #link: LinkLayer;
  /** The previous term's qualifiers, which a bare address or number inherits, as in `port 80 or 443`. */
  #qualifiers: Qualifiers | undefined = undefined;

  constructor(text: string, link: LinkLayer) {
    this.#scanner = new Scanner(text);
    this.#link = link;
  }

  read(): Condition {
    const scanner = this.#scanner;
    const condition = scanner.atEnd || this.#terms();
    return scanner.atEnd ? condition : scanner.unexpected('"and" or "or"');
  }

  /** `and` and `or` bind equally, from the left. */
  #terms(): Condition {
    const scanner = this.#scanner;
    let condition = this.#term();
    for (let run: { kind: 'all' | 'any'; of: Condition[] } | undefined; ; ) {
      const joint = scanner.word('and', 'or') ?? scanner.take(/&&|\|\|/y);
      if (joint === undefined) return condition;
      const kind = joint === 'and' || joint === '&&' ? 'all' : 'any';
      if (run?.kind !== kind) run = { kind, of: [condition] };
      run.of.push(this.#term());
      condition = run;
    }
  }

  #term(): Condition {
    const scanner = this.#scanner;
    if (scanner.word('not') ?? scanner.take(/!/y)) return not(scanner.nested(() => this.#term()));
    const earlier = this.#qualifiers;
    if (startsComparison(scanner)) {
      this.#qualifiers = undefined;
      return readComparison(scanner, this.#link);
    }
    if (scanner.take(/\(/y)) {
      const group = scanner.nested(() => this.#terms());
      scanner.expect(/\)/y, '"and", "or" or ")"');
      this.#qualifiers = earlier;
      return group;
    }
    this.#qualifiers = undefined;
    const condition = this.#keywordTerm() ?? this.#qualifiedTerm();
    if (condition !== undefined) return condition;
    if (earlier === undefined) return scanner.unexpected('a protocol, or a word such as "host" or "port"');
    this.#qualifiers = earlier;
    return readIdentifier(scanner, this.#link, earlier);
  }

  #keywordTerm(): Condition | undefined {
    const scanner = this.#scanner;
    const { position } = scanner;
    const word = scanner.word('vlan', 'less', 'greater');
    if (word === undefined) return undefined;
    if (word === 'vlan') {
      const link = this.#link;
      this.#link = this.#ethernet(position)();
      return hasVlanTag(link, scanner.peek(/\d/y) ? scanner.number('a VLAN id', 0xfff) : undefined);
    }
    const [left, right] = [{ kind: 'length' } as const, constant(scanner.number('a length', 2 ** 32 - 1))];
    return word === 'less' ? not({ kind: '>', left, right }) : { kind: '>=', left, right };
  }

  #qualifiedTerm(): Condition | undefined {
    const scanner = this.#scanner;
    const { position } = scanner;
    const protocol = scanner.word(...PROTOCOLS);
    const cast = scanner.word('broadcast', 'multicast');
    if (cast !== undefined) return this.#destinationKind(protocol ?? 'ether', cast, position);
    const direction = this.#direction();
    const kind = scanner.word(...KINDS) ?? (direction && 'host');
    if (kind === undefined && protocol === 'ether')
      return scanner.unexpected('"host", "src", "dst" or "proto"');
    if (kind === undefined)
      return protocol && isProtocol(this.#link, protocol as Exclude<typeof protocol, 'ether'>);
    if (!PROTOCOLS_OF[kind].includes(protocol))
      throw new FilterError(`"${protocol}" does not go with "${kind}"`, position);
    if (kind === 'proto' && direction) throw new FilterError('"proto" has no direction', position);
    if (protocol === 'ether' && kind === 'host') this.#ethernet(position);
    const qualifiers = { protocol, direction: direction ?? 'either', kind };
    this.#qualifiers = qualifiers;
    return scanner.peek(/[(!]|not\b/y) ? this.#term() : readIdentifier(scanner, this.#link, qualifiers);
  }

  #destinationKind(protocol: string, cast: 'broadcast' | 'multicast', position: number): Condition {
    if (protocol === 'ether') this.#ethernet(position);
    if (protocol === 'ether' && cast === 'broadcast') return hasMAC('dst', BROADCAST);
    if (cast === 'multicast' && (protocol === 'ether' || protocol === 'ip' || protocol === 'ip6'))
      return isMulticast(this.#link, protocol);
    throw new FilterError(`"${protocol}" does not go with "${cast}"`, position);
  }

  #direction(): Direction | undefined {
    const scanner = this.#scanner;
    const first = scanner.word('src', 'dst');
    const pair = first && scanner.take(first === 'src' ? /(or|and)\s+dst\b/y : /(or|and)\s+src\b/y);
    return pair ? (pair.startsWith('or') ? 'either' : 'both') : first;
  }

  /** Throws unless the link type is Ethernet. It returns the function that steps past a VLAN tag. */
  #ethernet(position: number): () => LinkLayer {
    const { afterVlanTag } = this.#link;
    if (afterVlanTag === undefined)
      throw new FilterError('this needs Ethernet frames, and the link type has none', position);
    return afterVlanTag;
  }
}
