import { inspect } from 'node:util';
import { escaped } from '../../common/text.js';
import type { Layer } from './layer.js';

export function dumpChain(first: Layer): string {
  const lines: string[] = [];
  const section = (title: string, fields: readonly string[]): void => {
    lines.push(escaped(title));
    for (const field of fields) lines.push(`  ${escaped(field)}`);
  };
  const annotations = [...(first.store.annotations ?? [])];
  if (annotations.length > 0)
    section(
      'Annotations',
      annotations.map(([{ name }, value]) => `${name}: ${show(value)}`),
    );
  for (let layer: Layer | undefined = first; layer !== undefined; layer = layer.next()) {
    const fields = layer.type.describe(layer.handle);
    if (layer.payloadBegin() < 0) fields.push('(truncated: the header is incomplete)');
    section(layer.type.name, fields);
  }
  return `${lines.join('\n')}\n`;
}

function show(value: unknown): string {
  const { toString: ownText } = Object(value);
  const hasText =
    typeof ownText === 'function' && ownText !== Object.prototype.toString && !Array.isArray(value);
  return hasText || value === undefined
    ? String(value)
    : inspect(value, { breakLength: Number.POSITIVE_INFINITY });
}
