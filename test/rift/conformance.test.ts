import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, REPOSITORY, shared, sharedPath } from '../support/needs.ts';

const DOCS = join(REPOSITORY, 'docs');
const PAGE = readFileSync(join(DOCS, 'conformance.md'), 'utf8');

/** The cells of each row that starts with a section number. */
function rowsIn(text: string) {
  const rows = text.split('\n').filter((line) => /^\| \d/.test(line));
  return rows.map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

function sectionsWithRequirements(rfc: string) {
  const sections = rfc.split(/^(?=\d+(?:\.\d+)*\. +\S)/m).slice(1);
  return sections.filter((text) => /MUST|SHOULD|RECOMMENDED/.test(text)).map((text) => text.split('. ')[0]);
}

// Section 1.1 only defines the words, and section 4 of RFC 9992 speaks to IANA.
test.for([
  [9692, ['1.1']],
  [9992, ['1.1', '4']],
])('every section of RFC %s with a requirement has a row', ([number, exempt], context) => {
  const file = `specs/rfc${number}.txt`;
  needs(context, shared(file));
  const part = PAGE.split(/^## /m).find((text) => text.startsWith(`RFC ${number}`));
  const listed = rowsIn(part).map(([section]) => section);
  const wanted = sectionsWithRequirements(readFileSync(sharedPath(file), 'utf8'));
  expect(wanted.filter((section) => !listed.includes(section))).toEqual(exempt);
});

test('every row links to tests that exist', () => {
  const targets = new Map([...PAGE.matchAll(/^(\[.+\]): (.+)$/gm)].map(([, label, path]) => [label, path]));
  const labels = new Set(rowsIn(PAGE).flatMap(([, , tests]) => tests.split(', ')));
  expect([...labels].sort()).toEqual([...targets.keys()].sort());
  expect([...targets.values()].filter((path) => !existsSync(join(DOCS, path)))).toEqual([]);
});
