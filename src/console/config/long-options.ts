import { ConsoleError, pathError } from '../errors.js';
import { Executor } from '../executor.js';
import type { Argument } from '../language/token.js';
import type { Command } from '../tree/command.js';
import { optionHelp } from './option-help.js';
import { actsAlone, isVariable, takesBoolean, takesOneToken, takesValue } from './option-kinds.js';
import { type Found, lookUp, type NotFound } from './option-names.js';
import type { ShortOption } from './short-options.js';
import type { Pass } from './source.js';
import { tokenized, verbatim } from './values.js';

/** What an option needs to know of its command line. */
export interface OptionContext {
  readonly short: ReadonlyMap<string, ShortOption>;
  /** Whether a word after an option can be something other than its value. */
  readonly hasNonOptions: boolean;
  /** Takes the next word, unless it is an option. */
  takeValue(): string | undefined;
}

const misuse = (reason: string): ConsoleError => new ConsoleError(reason, { code: 'ERR_CONSOLE_ARGUMENT' });

/**
 * Whether the word after an option without `=` is its value. If the program collects non-options, an option
 * that is valid on its own leaves the word to them: `--rate a.txt` prints the variable and collects `a.txt`.
 */
function claimsNextWord(command: Command, { hasNonOptions }: OptionContext): boolean {
  const isValidAlone = actsAlone(command) || takesBoolean(command) || isVariable(command);
  return takesValue(command) && !(hasNonOptions && isValidAlone);
}

function argumentsOf(command: Command, value: string | undefined): Argument[] {
  if (value === undefined) {
    if (actsAlone(command)) return [];
    if (takesBoolean(command)) return [verbatim('true')];
    if (isVariable(command)) return [];
    throw misuse('needs a value');
  }
  if (takesOneToken(command)) return [verbatim(value)];
  const args = tokenized(value);
  if (args.length > 0 || !isVariable(command)) return args;
  // With no argument the variable would be printed, and not set.
  if (value.trim() !== '') throw misuse("'#' needs quotes");
  return tokenized('()');
}

async function call({ names }: Found, args: Argument[], { root, write, strict }: Pass): Promise<void> {
  await new Executor({ root, write, strict }).run({
    kind: 'command',
    path: { absolute: true, names: [...names] },
    args,
    opensBlock: false,
    position: undefined,
  });
}

async function turnOff(found: Found, value: string | undefined, pass: Pass): Promise<void> {
  if (!pass.filter.runs(found.command)) return;
  if (!takesBoolean(found.command))
    throw misuse(`--${found.names.join('-')} is not a boolean that can be set`);
  if (value !== undefined) throw misuse('takes no value');
  await call(found, [verbatim('false')], pass);
}

/** Throws for an option that was not found, unless it may belong to another pass. */
function refuse(attempts: readonly NotFound[], { filter }: Pass): void {
  const ours = attempts.filter(({ directory }) => !filter.skipsUnknownIn(directory));
  if (ours.length === 0) return;
  const tied = ours.findLast(({ tied }) => tied.length > 0)?.tied;
  throw pathError(tied ? `ambiguous option: ${tied.map(({ name }) => name).join(', ')}` : 'unknown option');
}

/** Runs `--name`, `--name=value`, `--name value`, `--no-name` or `--help`. The tree's own names come first. */
export async function runLongOption(option: string, pass: Pass, line: OptionContext): Promise<void> {
  const equals = option.indexOf('=');
  const name = option.slice(2, equals < 0 ? undefined : equals);
  const attached = equals < 0 ? undefined : option.slice(equals + 1);
  const found = lookUp(pass.root, name);
  if ('command' in found) {
    // The value is taken even if the option is for another pass, or it would count as a non-option.
    const value = attached ?? (claimsNextWord(found.command, line) ? line.takeValue() : undefined);
    if (pass.filter.runs(found.command)) await call(found, argumentsOf(found.command, value), pass);
    return;
  }
  if (name === 'help') {
    const start = attached ?? (line.hasNonOptions ? undefined : line.takeValue());
    // The tree is only whole in the last pass.
    if (pass.partial) return;
    pass.write(optionHelp(pass.root, line.short, start ?? ''));
    throw new ConsoleError('stopped after listing the options', { code: 'ERR_CONSOLE_HELP' });
  }
  const negated = name.startsWith('no-') ? lookUp(pass.root, name.slice('no-'.length)) : found;
  if ('command' in negated) return turnOff(negated, attached, pass);
  refuse([found, negated], pass);
  // Only the pass that knows the option can tell whether the next word is its value.
  if (attached === undefined && !line.hasNonOptions) line.takeValue();
}
