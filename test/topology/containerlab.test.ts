import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { convergedRoutes } from '../../src/sim/converge.ts';
import { parseDocument } from '../../src/text/document.ts';
import { closTopology, TEN_SWITCHES } from '../../src/topology/clos.ts';
import { readTopology, topologyFrom } from '../../src/topology/read.ts';
import { formatTopology } from '../../src/topology/write.ts';
import { riftlabIn, scratchFolder } from '../cli/riftlab-command.ts';
import { needs, REPOSITORY, shared, sharedPath } from '../support/needs.ts';

const EXAMPLES = [
  ['one-plane', [], TEN_SWITCHES],
  ['two-planes', ['--planes', '2', '--tops', '4'], { ...TEN_SWITCHES, planes: 2, tops: 4 }],
] as const;

const examplePath = (name) => join(REPOSITORY, `examples/containerlab/${name}.clab.yml`);

function read(yaml: string) {
  const remarks: string[] = [];
  const topology = topologyFrom(parseDocument(yaml, 'lab.yml'), 'lab.yml', (text) => remarks.push(text));
  return { text: formatTopology(topology, 'yaml').split('\n').slice(1), remarks };
}

test.for(EXAMPLES)(
  'the example %s is what generate writes, and reads back whole',
  async ([name, flags, shape]) => {
    const { stdout } = await riftlabIn(scratchFolder())('generate', ...flags, '--containerlab', name);
    expect(readFileSync(examplePath(name), 'utf8').replace(/^#.*\n/gm, '')).toBe(stdout);
    expect(readTopology(examplePath(name))).toEqual(closTopology(shape));
  },
);

test("the examples pass containerlab's schema", (context) => {
  needs(context, shared('containerlab/clab.schema.json'));
  const schema = JSON.parse(readFileSync(sharedPath('containerlab/clab.schema.json'), 'utf8'));
  const regExp = (pattern) => new RegExp(pattern, pattern.includes('\\p{') ? 'u' : '');
  const validate = new Ajv({ regExp, logger: false, inlineRefs: false }).compile(schema);
  const faults = (text) => (validate(parse(text)) ? [] : validate.errors);
  for (const [name] of EXAMPLES) {
    const text = readFileSync(examplePath(name), 'utf8');
    expect(faults(text)).toEqual([]);
    expect(faults(text.replace('exec:', 'execute:'))).not.toEqual([]);
    // The schema states this with a keyword that draft 7 ignores.
    const endpoint = expect.stringMatching(/^\S+:\S+$/);
    for (const { endpoints } of parse(text).topology.links) expect(endpoints).toEqual([endpoint, endpoint]);
  }
});

test.for([
  ['clos01', 5, 4, ['spine'], ['spine', '10.0.0.5/32', ['leaf2']]],
  ['clos02', 14, 16, ['superspine1', 'superspine2'], ['superspine2', '10.0.0.14/32', ['spine4']]],
  ['st', 8, 9, ['spine1', 'spine2'], ['leaf1', '0.0.0.0/0', ['spine1', 'spine2']]],
] as const)(
  "riftd stands in for the routers of containerlab's %s",
  ([name, nodes, links, tops, route], context) => {
    needs(context, shared('containerlab'));
    const topology = readTopology(sharedPath(`containerlab/${name}.clab.yml`));
    expect([topology.nodes.length, topology.links.length]).toEqual([nodes, links]);
    expect(topology.nodes.filter(({ level }) => level).map((node) => node.name)).toEqual(tops);
    expect(convergedRoutes(topology)[route[0]][route[1]]).toEqual(route[2]);
  },
);

test('variables come from the node, its group, its kind and the defaults, and links in both forms', () => {
  const { text, remarks } = read(`
topology:
  defaults: { kind: linux, env: { RIFT_LEVEL: 4 } }
  kinds: { linux: { env: { RIFT_LEVEL: 3 } }, other: { cmd: --level 9 } }
  groups: { middle: { env: { RIFT_LEVEL: 2, RIFT_PREFIXES: 10.0.0.0/8 fd00::/8 } } }
  nodes:
    a: { kind: other }
    b:
    c: { group: middle, env: { RIFT_LEVEL: 1, RIFT_SYSTEM_ID: 0x10 } }
    d: { group: middle }
    pc: { env: { RIFT_LEVEL: '' } }
  links:
    - endpoints: [a:eth1, 'b:1/1/c1:1']
    - { type: veth, endpoints: [{ node: b, interface: eth2 }, { node: d, interface: eth1 }] }
    - endpoints: [c:eth1, pc:eth1]
    - endpoints: [c:eth2, host:c2]
    - { type: dummy, endpoint: { node: c, interface: eth3 } }`);
  expect(text).toEqual([
    'nodes:',
    '  - { name: a, systemId: 1, level: 4 }',
    '  - { name: b, systemId: 2, level: 3 }',
    '  - { name: c, systemId: 16, level: 1, prefixes: [10.0.0.0/8, "fd00::/8"] }',
    '  - { name: d, systemId: 3, level: 2, prefixes: [10.0.0.0/8, "fd00::/8"] }',
    'links:',
    '  - [a, b]',
    '  - [b, d]',
  ]);
  expect(remarks).toEqual([
    'Left out the link on line 16, as it is no veth between two nodes.',
    'Left out the link on line 17, as it is no veth between two nodes.',
    'Left out, as they do not run riftd: pc.',
    'Taken without their "cmd": a.',
  ]);
});

test.for([
  ['{ spine: , leaf: }', '[endpoints: [bad]]', '3: a link needs two "endpoints"'],
  ['{ spine: , leaf: }', '[endpoints: [spine, leaf:e1]]', '3: an endpoint names a node and an interface'],
  ['{ spine: , leaf: }', '[endpoints: [spine:e1, lef:e1]]', '3: unknown node "lef"; did you mean "leaf"?'],
  ['{ spine: , leaf: }', '[endpoints: [spine:e1, spine:e1]]', '3: "spine:e1" already has a link, on line 3'],
  ['{ a: , b: }', '[endpoints: [a:e1, b:e1]]', '2: cannot tell the top of this fabric'],
  ['{ a: { env: { RIFT_LEVEL: high } } }', '[]', '2: "high" is not a level'],
  ['{ a: { env: { RIFT_PREFIXES: [10.0.0.0/8] } } }', '[]', '2: "RIFT_PREFIXES" must be text, not a list'],
  ['[a, b]', '[]', '2: "topology" needs "nodes", a map by name'],
])('nodes %s with links %s are refused at their line', ([nodes, links, message]) => {
  expect(() => read(`topology:\n  nodes: ${nodes}\n  links: ${links}`)).toThrow(`lab.yml:${message}`);
});

test('sim keeps its remarks out of the routes', async () => {
  const folder = scratchFolder();
  const links = [{ endpoints: ['spine:eth1', 'leaf:eth1'] }];
  writeFileSync(
    join(folder, 'lab.yml'),
    JSON.stringify({ topology: { nodes: { spine: {}, leaf: {} }, links } }),
  );
  const { stdout, stderr } = await riftlabIn(folder)('sim', 'lab.yml', '--json');
  expect(JSON.parse(stdout).routes.spine).toEqual({ '10.0.0.2/32': ['leaf'] });
  expect(stderr).toContain('Taken for the top of the fabric, by their names: spine.\n');
});
