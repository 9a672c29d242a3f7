/** Finds the TypeScript blocks of a page, and runs one with the names that the page takes for granted. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import * as rxjs from 'rxjs';
import * as seamark from 'seamark';
import ts from 'typescript';

export const root = fileURLToPath(new URL('../..', import.meta.url));

export function blocksOf(page, language = 'ts') {
  const text = readFileSync(join(root, page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(({ 1: code, index }) => ({
    page,
    code,
    line: text.slice(0, index).split('\n').length + 1,
  }));
}

function namesIn(binding) {
  return ts.isIdentifier(binding) ? [binding.text] : binding.elements.flatMap(({ name }) => namesIn(name));
}

/** Resolves to what the block declares, with the value of its closing expression as `last` and its output as `printed`. */
export async function runBlock({ page, code, line }, given = {}) {
  const source = ts.createSourceFile('block.ts', code, ts.ScriptTarget.Latest);
  const { statements } = source;
  for (const { moduleSpecifier, importClause } of statements.filter(ts.isImportDeclaration))
    if (moduleSpecifier.text === 'seamark')
      for (const { name } of importClause.namedBindings.elements) assert.ok(name.text in seamark, name.text);
  const declared = statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations.flatMap(({ name }) => namesIn(name)));
  const body = statements
    .filter((statement) => !ts.isImportDeclaration(statement))
    .map((each) => (ts.isExpressionStatement(each) ? `last = ${each.getText(source)}` : each.getText(source)));
  const { outputText } = ts.transpileModule(
    `async () => { let last; ${body.join('\n')}\nreturn { last, ${declared.join()} }; }`,
    { compilerOptions: { target: ts.ScriptTarget.ES2023, alwaysStrict: false } },
  );
  const [tests, printed] = [[], []];
  const print = (...values) => void printed.push(values);
  const it = (_, test) => void tests.push(test);
  const names = { ...rxjs, ...seamark, assert, console: { log: print, table: print }, it, ...given };
  const wrapped = `(${Object.keys(names).join()}) => ${outputText.replace('"use strict";', '')}`;
  const make = runInThisContext(wrapped, { filename: join(root, page), lineOffset: line - 1 });
  const result = await make(...Object.values(names))();
  for (const test of tests) await test();
  return { ...result, printed };
}
