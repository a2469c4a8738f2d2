import {
  checkInteger,
  checkOptions,
  checkString,
  outOfRange,
  refuseUnknownOptions,
} from '../../common/arguments.js';
import type { BPFInstruction } from '../../index.js';
import { assemble } from './assembler.js';
import { ExpressionReader } from './expression.js';
import { LINK_LAYERS } from './link-layers.js';
import { FilterError } from './scanner.js';

/** Linux takes 4,096, and attaching a filter may add a few. */
const MAX_INSTRUCTIONS = 4000;
const MAX_EXPRESSION_LENGTH = 16_384;

/** The options of `compileFilter`. */
export interface CompileFilterOptions {
  /**
   * The `LINKTYPE_` number of the frames: 1 (Ethernet, the default), 0 or 108 (BSD loopback), 101, 228 or 229
   * (bare IP), or 113 or 276 (Linux cooked).
   */
  readonly linkType?: number | undefined;
}

/**
 * Compiles a tcpdump expression such as `tcp port 80` to classic BPF. An empty expression accepts everything.
 *
 * It throws a {@link FilterError} for unsupported syntax, which includes host and service names, and for a
 * filter with more than 16,384 characters, 64 levels of nesting or 4,000 instructions.
 */
export function compileFilter(expression: string, options: CompileFilterOptions = {}): BPFInstruction[] {
  checkOptions(options);
  const { linkType = 1, ...rest } = options;
  refuseUnknownOptions(rest, 'compileFilter');
  const link = LINK_LAYERS.get(checkInteger('linkType', linkType, 0));
  if (link === undefined)
    throw outOfRange('linkType', `one of ${[...LINK_LAYERS.keys()].join(', ')}`, linkType);
  if (checkString('expression', expression).length > MAX_EXPRESSION_LENGTH)
    throw new FilterError(`a filter has ${MAX_EXPRESSION_LENGTH} characters at most`, MAX_EXPRESSION_LENGTH);
  const condition = new ExpressionReader(expression, link).read();
  try {
    return assemble(condition, MAX_INSTRUCTIONS);
  } catch (error) {
    throw error instanceof RangeError
      ? new FilterError(`the filter is too large: ${error.message}`, 0)
      : error;
  }
}
