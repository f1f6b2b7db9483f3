import { expect, test } from 'vitest';
import { expectPings, startLab, topologyOf } from './labs.ts';

const FABRICS = topologyOf(`
nodes:
  - { name: inner, level: 0, prefixes: [10.1.1.0/24] }
  - { name: border, level: 1 }
  - { name: outer, level: 1, prefixes: [10.2.0.0/24] }
links: [[inner, border], [border, outer]]
`);

/** The outer fabric has ports of its own, since both instances of `border` run on its link. */
const outerFabric = (name: string, global = {}) => ({
  global: { 'lie-tx-port': 10914, ...global },
  interfaces: [{ name, 'rx-flood-port': 10915 }],
});

const OUTER_LEAF = {
  name: 'outer',
  ...outerFabric('outer', { 'system-id': '0000.0000.0000.0099', 'configured-level': 0 }),
  'riftd:prefix': [{ prefix: '10.1.0.0/16' }],
};
/** Of two routes to one prefix, the RIB takes the one from the protocol whose name sorts first. */
const protocol = { type: 'ietf-rift:rift', name: 'outer', 'ietf-rift:rift': [OUTER_LEAF] };
const OPTIONS = {
  border: {
    config: {
      'ietf-routing:routing': { 'control-plane-protocols': { 'control-plane-protocol': [protocol] } },
    },
  },
  outer: { rift: outerFabric('border') },
};

test('one daemon is the top of one fabric and a leaf of another', async (context) => {
  const lab = await startLab(context, FABRICS, { node: ({ name }) => OPTIONS[name] });
  const defaults = (hops: string[] | string) => ({ '0.0.0.0/0': hops, '::/0': hops });
  await expect
    .poll(() => lab.routes(), { timeout: 30_000 })
    .toEqual({
      inner: defaults(['border']),
      border: {
        ...defaults(['outer']),
        '10.1.0.0/16': 'discard',
        '10.1.1.0/24': ['inner'],
        '10.2.0.0/24': ['outer'],
      },
      outer: { ...defaults('discard'), '10.1.0.0/16': ['border'] },
    });
  await expectPings(lab, FABRICS, 2);
});

test('where the patterns of two instances overlap, the second names the first in its fault', async (context) => {
  const second = { name: 'blue', 'riftd:interface-pattern': [{ pattern: 'b*' }] };
  const protocols = { 'control-plane-protocol': [{ ...protocol, 'ietf-rift:rift': [second] }] };
  const config = { 'ietf-routing:routing': { 'control-plane-protocols': protocols } };
  const lab = await startLab(context, topologyOf('{ nodes: [{ name: a }, { name: b }], links: [[a, b]] }'), {
    node: ({ name }) => (name === 'a' ? { config } : { command: () => ['sleep', 'infinity'] }),
  });
  await expect
    .poll(() => lab.node('a').output(['riftctl', 'show', 'interfaces']), { timeout: 30_000 })
    .toMatch(/cannot open UDP port 914 for IPv6 on b: RIFT instance default has it/);
});
