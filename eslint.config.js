import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { importRules } from './scripts/lint/import-rules.js';

const HOST_ONLY_FOLDERS = ['rift', 'isis', 'rip', 'bfd', 'rib', 'router', 'protocol'];
const useTheHost = 'Time, randomness and I/O come from the Host.';

export default typescript.config(
  { ignores: ['dist', 'native/build'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      // Typed-array indexing needs `!` under noUncheckedIndexedAccess.
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
  {
    files: ['{src,bench,scripts,packaging}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { imports: { rules: importRules } },
    rules: { 'imports/layers': 'error', 'imports/no-circle': 'error' },
  },
  {
    files: HOST_ONLY_FOLDERS.map((folder) => `src/${folder}/**/*.ts`),
    rules: {
      'no-restricted-globals': [
        'error',
        ...['Date', 'performance', 'process', 'console', 'fetch', 'crypto', 'queueMicrotask']
          .concat('setTimeout', 'setInterval', 'setImmediate')
          .map((name) => ({ name, message: useTheHost })),
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random', message: useTheHost }],
      'no-restricted-imports': [
        'error',
        {
          paths: [{ name: 'node:crypto', allowImportNames: ['createHash', 'createHmac', 'timingSafeEqual'] }],
          patterns: [{ regex: '^(?!\\.|node:crypto$)', message: useTheHost }],
        },
      ],
    },
  },
);
