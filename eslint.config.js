import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import noCycles from './scripts/no-cycles.js';

// Each folder of src/ may import only the folders before it.
const layers = 'contract xml serialization message encoding channel security bindings calls client host'.split(' ');
const outside = (...folders) => ({ regex: `^(\\.\\./)+(${folders.join('|')})/`, message: 'Imports point one way.' });
const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });

export default defineConfig(
  { ignores: ['**/dist/', '**/node_modules/', 'coverage/', 'test/**/bin/', 'test/**/obj/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node } },
    rules: {
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', varsIgnorePattern: '^_$', ignoreRestSiblings: true },
      ],
    },
  },
  {
    files: ['{src,transports,extensions,tools}/**/*.ts'],
    plugins: { local: { rules: { 'no-cycles': noCycles } } },
    rules: {
      'local/no-cycles': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
    },
  },
  layers.map((layer, index) =>
    forbid([`src/${layer}/**`], outside(...layers.slice(index + 1), 'transports', 'extensions', 'tools')),
  ),
  forbid(['transports/**'], outside('extensions', 'tools')),
  forbid(['extensions/**'], outside('tools'), {
    regex: '/src/(bindings|calls|client|host(?!/metadata/))/',
    message: 'An extension joins the runtime through src/index.js.',
  }),
);
