import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import regexp from 'eslint-plugin-regexp';
import globals from 'globals';
import ts from 'typescript-eslint';
import noCycles from './scripts/no-cycles.js';

// Each folder of src/ may import only the folders before it.
const core = [
  'reporting',
  'contract',
  'xml',
  'serialization',
  'message',
  'packet',
  'channel',
  'calls',
  'client',
  'host',
];
const rooms = [
  ...core,
  'encodings',
  'authentication',
  'protocols',
  'bindings',
  'logging',
  'metadata',
  'assembly',
  'on-demand',
  'testing',
];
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
    plugins: { regexp, local: { rules: { 'no-cycles': noCycles } } },
    rules: {
      'local/no-cycles': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/consistent-type-imports': ['error', { disallowTypeAnnotations: false }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator[id.name=/^(MOST|LEAST|LONGEST|LARGEST)_/]',
          message: 'A limit is MAX_ or MIN_.',
        },
      ],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      // Any text may come from a peer, a WSDL or a config file.
      'regexp/no-super-linear-backtracking': ['error', { report: 'potential' }],
      'regexp/no-super-linear-move': ['error', { report: 'potential', ignorePartial: false }],
      'no-restricted-properties': [
        'error',
        { object: 'console', message: 'Print through src/reporting/console.ts, which hides secrets and escapes.' },
        { property: 'emitWarning', message: 'Use printWarning, which hides secrets and escapes.' },
        { object: 'AbortSignal', property: 'any', message: 'Node keeps such a signal for as long as its sources.' },
      ],
    },
  },
  {
    files: ['test/toolchains/app/**'],
    languageOptions: { globals: globals.jest },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  { files: ['src/reporting/console.ts'], rules: { 'no-restricted-properties': 'off' } },
  rooms.map((room, index) =>
    forbid([`src/${room}/**`], outside(...rooms.slice(index + 1), 'transports', 'extensions', 'tools')),
  ),
  forbid(['transports/**'], outside('extensions', 'tools')),
  forbid(['extensions/**'], outside('tools'), {
    regex: '/src/(?!(index|extension-surface)\\.js$)|/transports/(?!\\w+/(index|browser)\\.js$)',
    message: 'An extension has the public API and src/extension-surface.ts. Add to that surface on purpose.',
  }),
);
