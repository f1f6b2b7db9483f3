import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compileSchema } from '../../scripts/yang/compile.ts';
import { generateFiles, SERVED } from '../../scripts/yang/served.ts';
import { SchemaNode } from '../../src/yang/schema-node.ts';
import { needs } from '../support/needs.ts';
import { YANGLINT } from './yanglint.ts';

test('the generated files are fresh', (context) => {
  needs(context, ...YANGLINT);
  for (const [path, text] of generateFiles()) {
    expect(readFileSync(path, 'utf8') === text, `${path} is stale: npm run generate`).toBe(true);
  }
});

test('a condition without a predicate stops the generator', (context) => {
  needs(context, ...YANGLINT);
  for (const [name, message] of [
    ['staticProtocol', /static-routes: when ".*" has no predicate/],
    ['levelFitsHierarchy', /configured-level: must ".*" has no predicate/],
  ]) {
    const predicates = Object.fromEntries(
      Object.entries(SERVED.predicates).filter(([other]) => other !== name),
    );
    expect(() => compileSchema({ ...SERVED, predicates })).toThrow(message);
  }
});

test('the models of other protocols need nothing but predicates', (context) => {
  needs(context, ...YANGLINT);
  const others = [
    'ietf-isis',
    'ietf-rip',
    'ietf-i2rs-rib',
    'ietf-routing-policy',
    'ietf-bfd-ip-sh',
    'ietf-ip',
    'ietf-netconf-monitoring',
    'ietf-yang-library',
  ];
  const modules = [...SERVED.modules, ...others];
  const root = new SchemaNode(
    compileSchema({ ...SERVED, modules, deviations: [], predicates: { any: { expression: /./ } } }),
  );
  const find = (path) => path.split('/').reduce((node, member) => node.child(member), root);
  const protocol = 'ietf-routing:routing/control-plane-protocols/control-plane-protocol';
  expect(find(`${protocol}/ietf-isis:isis/interfaces/interface`).keys).toEqual(['name']);
  expect(find(`${protocol}/ietf-rip:rip/timers`).row.must).toContain('any');
  expect(find('ietf-i2rs-rib:rib-add/input/address-family').type).toEqual({
    base: 'identityref',
    bases: ['ietf-i2rs-rib:address-family'],
  });
});
