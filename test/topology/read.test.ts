import fc from 'fast-check';
import { expect, test } from 'vitest';
import { prefix } from '../../src/net/prefix.ts';
import { parseDocument } from '../../src/text/document.ts';
import { BadInput } from '../../src/text/failure.ts';
import { topologyFrom } from '../../src/topology/read.ts';
import { cutLinkIndexes } from '../../src/topology/topology.ts';
import { formatTopology } from '../../src/topology/write.ts';
import { holds } from '../support/property.ts';

const read = (text: string, file = 'lab.yaml') => topologyFrom(parseDocument(text, file), file);
const TWO_NODES = 'nodes:\n- name: spine\n- name: leaf\n';

test('reads every key, and gives free system IDs to nodes without one', () => {
  const topology = read(`
    version: 1
    nodes:
      - { name: a, level: top-of-fabric }
      - { name: b, systemId: 1, level: 7, prefixes: }
      - { name: c, systemId: 18446744073709551615, level: leaf, prefixes: [10.0.0.0/8, 'FD00:0::/64', 10.0.0.0/8] }
      - { name: 007 }
    links: [[a, b], [b, c], [c, b]]
    cut: [[c, b]]
    routes: anything`);
  expect(topology.nodes).toEqual([
    { name: 'a', systemId: 2n, level: 'top-of-fabric', prefixes: [] },
    { name: 'b', systemId: 1n, level: 7, prefixes: [] },
    { name: 'c', systemId: 2n ** 64n - 1n, level: 'leaf', prefixes: ['10.0.0.0/8', 'fd00::/64'].map(prefix) },
    { name: '007', systemId: 3n, prefixes: [] },
  ]);
  expect(topology.links).toHaveLength(3);
  expect(cutLinkIndexes(topology)).toEqual([1]);
});

test('takes both compositions of an accented letter for the same name', () => {
  const { links } = read('nodes: [name: Zu\u0308rich, name: Bern]\nlinks: [[Z\u00fcrich, Bern]]');
  expect(links).toEqual([['Z\u00fcrich', 'Bern']]);
});

test.for([
  ['', '1: the file is empty'],
  ['- a', '1: a topology is a map with the keys version, nodes, links, cut, routes'],
  ['links: []', '1: the topology has no nodes'],
  ['version: 2\nswitches: []', '1: this riftlab reads topologies of version 1, not "2"'],
  ['\nnodes: 3', '2: "nodes" must be a list'],
  ['nodes:\n- level: 1', '2: this node has no name'],
  ['nodes:\n- name: ""', '2: a name cannot be empty'],
  ['nodes:\n- name: [a]', '2: expected a name, found a list'],
  [`${TWO_NODES}- name: spine`, '4: duplicate node name "spine", first given on line 2'],
  [`${TWO_NODES}  systemid: 4`, '4: unknown key "systemid"; did you mean "systemId"?'],
  [`${TWO_NODES}  colour: red`, '4: unknown key "colour"; a node has name, systemId, level, prefixes'],
  [`${TWO_NODES}  systemId: 0`, '4: "0" is not a system ID'],
  [`${TWO_NODES}  systemId: 16\n- { name: x, systemId: 0x10 }`, '5: duplicate system ID 0x10, which "leaf"'],
  [`${TWO_NODES}  level: 25`, '4: "25" is not a level: use 0 to 24, leaf or top-of-fabric'],
  [`${TWO_NODES}  prefixes: [10.0.0.0/33]`, '4: "10.0.0.0/33" is not a prefix'],
  [`${TWO_NODES}  prefixes: [10.0.0.1/8]`, '4: "10.0.0.1/8" has host bits set; its prefix is 10.0.0.0/8'],
  [`${TWO_NODES}links:\n- [spine]`, '5: a link is a list of two node names'],
  [`${TWO_NODES}links:\n- [spine, laef]`, '5: unknown node "laef"; did you mean "leaf"?'],
  [`${TWO_NODES}links:\n- [leaf, leaf]`, '5: a link from "leaf" to itself'],
  [`${TWO_NODES}cut:\n- [leaf, spine]`, '5: there is no link between "leaf" and "spine" to cut'],
  [
    `${TWO_NODES}links: [[spine, leaf]]\ncut:\n- [leaf, spine]\n- [leaf, spine]`,
    '7: there is no further link',
  ],
])('refuses %j with file and line', ([text, message]) => {
  expect(() => read(text)).toThrow(BadInput);
  expect(() => read(text)).toThrow(`lab.yaml:${message}`);
});

test.for(['yaml', 'json'] as const)('reads back the %s that it writes, whatever the names', (format) => {
  const name = fc.oneof(
    fc.string({ unit: 'grapheme', minLength: 1 }).map((text) => text.normalize()),
    fc.constantFrom('null', 'no', '~', '1e3', 'a: b', '__proto__', '\x1b[2J', 'a\nb'),
  );
  const node = fc.record(
    {
      name,
      systemId: fc.bigInt(1n, 2n ** 64n - 1n),
      level: fc.constantFrom(0, 24, 'leaf' as const, 'top-of-fabric' as const),
      prefixes: fc.subarray(['0.0.0.0/0', '10.1.1.0/24', '::/0', 'fd00:1::/64'].map(prefix)),
    },
    { requiredKeys: ['name', 'systemId', 'prefixes'] },
  );
  const comparator = (a, b) => a.name === b.name || a.systemId === b.systemId;
  const property = fc.property(fc.uniqueArray(node, { minLength: 1, comparator }), (nodes) => {
    const links = nodes.slice(1).map(({ name }) => [nodes[0].name, name] as const);
    const topology = { nodes, links, cut: links.slice(1) };
    expect(read(formatTopology(topology, format), `lab.${format}`)).toEqual(topology);
  });
  holds(property, 100);
});
