import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { REPOSITORY } from '../support/needs.ts';

const eslint = new ESLint({ cwd: REPOSITORY });

test.for([
  ['rift/x.ts', "import '../linux/host.ts';", 'imports/layers'],
  ['rift/x.ts', "import '../rib/rib.ts';", 'imports/layers'],
  ['net/prefix.ts', "import './prefix-table.ts';", 'imports/no-circle'],
  ['rib/x.ts', "import 'node:dgram';", 'no-restricted-imports'],
  ['router/x.ts', 'Date.now();', 'no-restricted-globals'],
  ['rift/x.ts', 'Math.random();', 'no-restricted-properties'],
  ['rift/x.ts', "import '../net/prefix.ts';", undefined],
])('in %s, `%s` breaks rule %s', async ([file, code, rule]) => {
  const [{ messages }] = await eslint.lintText(code, { filePath: `${REPOSITORY}/src/${file}` });
  expect(messages[0]?.ruleId).toBe(rule);
});
