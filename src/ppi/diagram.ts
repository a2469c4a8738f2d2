import { checkChoice } from '../common/arguments.js';
import { masked } from '../common/text.js';
import type { Connector } from './connector.js';
import { CORE } from './core-key.js';
import { modules } from './network.js';

/** How a numeric character reference starts in each syntax. */
const ESCAPE_PREFIX = { mermaid: '#', graphviz: '&#' } as const;

/**
 * The characters to escape in a label. They are all ASCII, because Graphviz turns a reference beyond 16 bits
 * into broken UTF-8.
 */
const MARKUP = /[^\P{ASCII}\w .,-]/gu;

function describe(output: Connector, input: Connector): string {
  const type = (output.packetType ?? input.packetType)?.name;
  return [output.activity === 'active' ? 'push' : 'pull', type, output.throttled && 'throttled']
    .filter(Boolean)
    .join(', ');
}

/**
 * Returns the source of a Mermaid or Graphviz drawing of the current network. Each module is labelled with
 * its `name`, in which control characters become `?`. Each edge says whether packets are pushed or pulled.
 */
export function diagram(format: 'mermaid' | 'graphviz' = 'mermaid'): string {
  const mermaid = checkChoice('format', format, ['mermaid', 'graphviz']) === 'mermaid';
  // Mermaid refuses an empty label, and Graphviz reads backslash escapes after it has decoded references.
  const plain = (text: string): string => (mermaid ? text || ' ' : text.replaceAll('\\', '\\\\'));
  const label = (text: string): string =>
    `"${plain(masked(text, '\n')).replace(MARKUP, (character) => `${ESCAPE_PREFIX[format]}${character.codePointAt(0)};`)}"`;
  const ids = new Map([...modules].map((module, index) => [module, `m${index}`]));
  const lines = [...ids].map(([{ name }, id]) =>
    mermaid ? `${id}[${label(name)}]` : `${id} [label=${label(name)}];`,
  );
  for (const [module, from] of ids) {
    for (const output of module.connectors) {
      if (output.direction !== 'output' || output.peer === undefined) continue;
      const [to, text] = [ids.get(output.peer.module[CORE]), label(describe(output, output.peer))];
      lines.push(mermaid ? `${from} -->|${text}| ${to}` : `${from} -> ${to} [label=${text}];`);
    }
  }
  const body = lines.map((line) => `  ${line}\n`).join('');
  return mermaid ? `flowchart LR\n${body}` : `digraph {\n  rankdir=LR;\n  node [shape=box];\n${body}}\n`;
}
