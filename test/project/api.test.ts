import { readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import ts from 'typescript-5.9';
import { describe, expect, it } from 'vitest';
import { loadDeclarations, reportOf } from '../../scripts/api-report.mjs';
import { checkout, runScript } from '../support/subprocess.ts';

const declarations = loadDeclarations();
const { program, checker, entries, isOwn } = declarations;

function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  return `${relative(checkout, file.fileName)}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

describe.each(entries)('the public API of $name', (entry) => {
  it('is the one in its report', () => {
    const advice =
      'The public API has changed. If that breaks no program, run `npm run api` and commit the report';
    expect(reportOf(entry, declarations), advice).toBe(readFileSync(entry.report, 'utf8'));
  });

  it('has at run time just the values that it declares', async () => {
    const { stdout } = await runScript(`console.log(Object.keys(await import('${entry.name}')).join())`);
    const declared = entry.exports.filter(({ isValue }) => isValue).map(({ name }) => name);
    expect(stdout.trim().split(',').sort()).toEqual(declared.sort());
  });

  it('has a doc comment on every export', () => {
    const bare = entry.exports.filter(
      ({ symbol }) =>
        !(symbol.flags & ts.SymbolFlags.ValueModule) &&
        ts.displayPartsToString(symbol.getDocumentationComment(checker)).trim() === '',
    );
    expect(bare.map(({ name }) => name)).toEqual([]);
  });
});

const BACKING_STORE = /^((Buffer|Uint8Array)<any>|readonly buffer: any;)$/;

describe('the public API', () => {
  it('has a report for each entry point, and no other', () => {
    const reports = entries.map(({ report }) => basename(report));
    expect(readdirSync(join(checkout, 'api')).sort()).toEqual(reports.sort());
  });

  // Every file that an entry point's declarations lead to, since their types show through.
  it('says `any` only for the backing store of bytes that were read', () => {
    const found: string[] = [];
    const visit = (node: ts.Node): void => {
      if (node.kind === ts.SyntaxKind.AnyKeyword && !BACKING_STORE.test(node.parent.getText()))
        found.push(placeOf(node));
      ts.forEachChild(node, visit);
    };
    const own = program.getSourceFiles().filter(isOwn);
    expect(own.length).toBeGreaterThan(entries.length);
    own.forEach(visit);
    expect(found).toEqual([]);
  });
});
