import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadDeclarations, reportOf } from '../../scripts/api-report.mjs';
import { temporaryDirectory } from '../support/temporary.ts';

const INDEX = `export { Door, open } from './door.js';`;
const DOOR = `
/** A door. */
export declare class Door { private hinge; protected lock(): void; }
interface Key { readonly teeth: number; }
interface Options { readonly key?: Key; }
interface Unused { readonly size: number; }
export declare function open(options: Options): Door;
export {};`;

function report(index: string, door: string): string {
  const root = temporaryDirectory();
  const manifest = { name: 'house', type: 'module', exports: { '.': { types: './dist/index.d.ts' } } };
  mkdirSync(join(root, 'dist'));
  writeFileSync(join(root, 'package.json'), JSON.stringify(manifest));
  writeFileSync(join(root, 'dist/index.d.ts'), index);
  writeFileSync(join(root, 'dist/door.d.ts'), door);
  const declarations = loadDeclarations(root);
  return reportOf(declarations.entries[0], declarations);
}

describe('the API report', () => {
  it.each([
    ['an export is removed', INDEX.replace(', open', ''), DOOR],
    ['an export is renamed', INDEX.replace('open', 'open as unlock'), DOOR],
    ['a class is exported as a type only', INDEX.replace('Door', 'type Door'), DOOR],
    ['a protected member changes', INDEX, DOOR.replace('lock()', 'lock(code: string)')],
    ['an unexported type changes, two steps from an export', INDEX, DOOR.replace('teeth', 'pins')],
  ])('changes when %s', (_, index, door) => {
    expect(report(index, door)).not.toBe(report(INDEX, DOOR));
  });

  it('stays when comments, private members and unreached types change', () => {
    const door = DOOR.replace('A door', 'A gate').replace('hinge', 'pivot').replace('size', 'width');
    expect(report(INDEX, door)).toBe(report(INDEX, DOOR));
  });
});
