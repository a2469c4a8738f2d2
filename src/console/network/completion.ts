import { masked } from '../../common/text.js';
import type { Executor } from '../executor.js';
import { readWhole } from '../language/reader.js';
import { BUILTINS } from '../language/statement.js';
import { toToken } from '../language/token.js';
import { Directory } from '../tree/directory.js';
import { followed } from '../tree/node.js';

const TAKES_PATH = /^\s*(?:(?:cd|ls|ll|lr|help)\s+)?/;
/** Names, bare or quoted, that each end in a slash, and then the start of one more. */
const PARTIAL_PATH = /^((?:(?:"(?:[^"\\]|\\.)*"|[^\s"/]*)\/)*)(?:"([^"]*)|([^\s"/]*))$/;

/** The ways to finish the path that `line` ends in. Each replaces the text from `start` on. */
export function complete(executor: Executor, line: string): { completions: string[]; start: number } {
  const statement = line.slice(Math.max(...[...';{}'].map((end) => line.lastIndexOf(end))) + 1);
  const lead = TAKES_PATH.exec(statement)?.[0] ?? '';
  const match = PARTIAL_PATH.exec(statement.slice(lead.length));
  if (match === null) return { completions: [], start: line.length };
  const [typed, parents = '', quoted, bare] = match;
  const isCommand = parents === '' && lead.trim() === '';
  const nodes = directoryAt(executor, `${parents}.`)?.completions(quoted ?? bare ?? '') ?? [];
  return {
    completions: nodes.map((node) => {
      const isDirectory = followed(node) instanceof Directory;
      const shadowed = isCommand && !isDirectory && BUILTINS.some((name) => name === node.name);
      return masked(`${shadowed ? './' : ''}${toToken(node.name)}${isDirectory ? '/' : ' '}`);
    }),
    start: line.length - typed.length + parents.length,
  };
}

function directoryAt(executor: Executor, text: string): Directory | undefined {
  const [item] = readWhole(text, text.length);
  if (item === undefined || item instanceof Error || item.kind !== 'command') return undefined;
  try {
    const node = executor.resolve(item.path);
    return node instanceof Directory ? node : undefined;
  } catch {
    return undefined;
  }
}
