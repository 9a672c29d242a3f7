import { dirname, relative, resolve, sep } from 'node:path';
import js from '@eslint/js';
import typescript from 'typescript-eslint';

/** Top to bottom. A folder may import itself and the lines below its own. */
const layers = [
  ['framework/index.ts', 'framework/cli'],
  ['framework/regress'],
  ['framework/report'],
  ['framework/protocols', 'framework/equiv'],
  ['framework/components'],
  ['framework/testbench'],
  ['framework/director'],
  ['framework/formal'],
  ['framework/random', 'framework/temporal', 'framework/coverage'],
  ['framework/kernel'],
  ['framework/netlist'],
  ['framework/sv'],
  ['framework/logic'],
  ['bridges'],
];

function place(file) {
  const path = relative(import.meta.dirname, file)
    .split(sep)
    .join('/');
  for (const [line, folders] of layers.entries()) {
    const folder = folders.find((name) => path === name || path.startsWith(`${name}/`));
    if (folder) return { line, folder };
  }
  return undefined;
}

const layerRule = {
  create(context) {
    const from = place(context.filename);
    const check = ({ source }) => {
      const name = source?.value;
      if (!from || typeof name !== 'string' || !(name.startsWith('.') || name === 'seamark')) return;
      const to = place(resolve(dirname(context.filename), name));
      if (name === 'seamark' || !to || (to.folder !== from.folder && to.line <= from.line)) {
        context.report({ node: source, message: `${from.folder} may import only the layers below it, not ${name}` });
      }
    };
    return {
      Program(node) {
        if (!from) context.report({ node, message: 'this folder is in no layer: add it to eslint.config.js' });
      },
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

export default typescript.config(
  { ignores: ['dist', '.seamark'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { eqeqeq: 'error', 'no-undef': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['framework/**/*.ts', 'bridges/**/*.ts'],
    plugins: { seamark: { rules: { layers: layerRule } } },
    rules: {
      'seamark/layers': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
);
