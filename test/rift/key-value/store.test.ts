import { expect, test } from 'vitest';
import { isTargeted, targetBits } from '../../../src/rift/key-value/keys.ts';
import { Puppet } from '../../support/puppet.ts';
import { cut, FIGURE_2, fabricOf, reconfigure, running } from '../../support/sim.ts';

const KEY = 0x01_01_0001;
const publishing = (direction: string, text: string, more = {}) => ({
  keyValues: [{ direction, key: KEY, value: Buffer.from(text), ...more }],
});
const textOf = ({ content }) => Buffer.from(content.value).toString();
const southAt = (fabric, name: string) => [...fabric.node(name).rift.keyValues.southbound()].map(textOf);
const northAt = (fabric, name: string) =>
  [...fabric.node(name).rift.keyValues.northbound()].map(textOf).sort();

function figure2(published, links = '') {
  const nodes = Object.entries(FIGURE_2.nodes).map(([name, spec]) => [name, { ...spec, ...published[name] }]);
  return running(Object.fromEntries(nodes), `${FIGURE_2.links} ${links}`);
}

test('southbound, the highest level and then the highest system ID wins, while it is adjacent', () => {
  const fabric = figure2({
    tof21: publishing('south', 'first'),
    tof22: publishing('south', 'second'),
    spine112: publishing('south', 'spine'),
  });
  expect(southAt(fabric, 'leaf111')).toEqual(['second']);
  expect(southAt(cut(fabric, 'tof22-spine112'), 'leaf111')).toEqual(['first']);
  expect(southAt(cut(fabric, 'tof21-spine112'), 'leaf111')).toEqual(['spine']);
});

test('a withdrawn key goes, also from spines that are joined', () => {
  const fabric = figure2({ tof21: publishing('south', 'value') }, 'spine111-spine112');
  reconfigure(fabric, 'tof21', { keyValues: [] }).settle();
  for (const name of fabric.nodes.keys()) expect(southAt(fabric, name)).toEqual([]);
});

test('northbound, each reachable originator is kept', () => {
  const fabric = figure2({ leaf111: publishing('north', 'one'), leaf122: publishing('north', 'two') });
  expect([northAt(fabric, 'tof21'), northAt(fabric, 'spine111'), northAt(fabric, 'leaf112')]).toEqual([
    ['one', 'two'],
    ['one'],
    [],
  ]);
  expect(northAt(cut(fabric, 'spine111-leaf111 spine112-leaf111'), 'tof21')).toEqual(['two']);
});

test('a key with targets goes only towards them, and follows a change of them', () => {
  const fabric = figure2({ tof21: publishing('south', 'value', { targets: [7n] }) });
  const targeted = () =>
    [...fabric.nodes.values()]
      .filter(({ rift: { keyValues } }) =>
        [...keyValues.southbound()].some(({ content }) => keyValues.isTarget(content)),
      )
      .map(({ name }) => name);
  expect([targeted(), southAt(fabric, 'leaf122')]).toEqual([['leaf111'], []]);
  reconfigure(fabric, 'tof21', publishing('south', 'value', { targets: [10n] })).settle();
  expect([targeted(), southAt(fabric, 'leaf111')]).toEqual([['leaf122'], []]);
  reconfigure(fabric, 'tof21', publishing('south', 'value', { targets: 'leaves' })).settle();
  expect(targeted()).toEqual(['leaf111', 'leaf112', 'leaf121', 'leaf122']);
});

test('the Bloom filter is that of RFC 9992 figure 9', () => {
  expect(targetBits(1n)).toBe(0x10060000000000n);
  expect(targetBits(0xfedc_ba98_7654_3210n)).toBe(0x21000000400n);
  expect(isTargeted(targetBits(1n) | targetBits(2n), 2n, false)).toBe(true);
});

test('the tie-break key carries the system ID and level of its winner', () => {
  const tieBreak = { keyValues: [{ direction: 'south', key: 0x02_7f_0001 }] };
  const [{ content }] = figure2({ tof21: tieBreak, tof22: tieBreak })
    .node('leaf111')
    .rift.keyValues.southbound();
  expect(Buffer.from(content.value).toString('hex')).toBe(
    '0a0001' + '0000000000000002' + '030002' + '02' + '00',
  );
});

test('illegal keys and northbound targets are ignored, and logged once', () => {
  const fabric = fabricOf({ spine: { level: 1 } }).start();
  const warnings = [];
  const { host, rift } = fabric.node('spine');
  host.log = { ...host.log, warn: (_, message) => warnings.push(message) };
  const child = new Puppet(fabric, 'spine', 0).connect().describe('North');
  const keyvalues = [0x00_000001, 0x03_000000, 0x02_00_0001, 0x01_01_0000, 0x09_000001].map((key) => [
    key,
    { targets: 5n, value: Buffer.of(1) },
  ]);
  for (const sequence of [1n, 2n])
    child.tie(child.id('North', 'KeyValue'), sequence, { keyvalues: { keyvalues } });
  expect([...rift.keyValues.northbound()].map(({ key, content }) => [key, content.targets])).toEqual([
    [0x09_000001, undefined],
  ]);
  expect(warnings).toHaveLength(2);
});

test('a key reaches its target behind an overloaded node, and to the side', () => {
  const overloaded = { overload: { since: 'now', seconds: Infinity } };
  const toLeaf = publishing('south', 'value', { targets: [7n] });
  const drained = figure2({ tof21: toLeaf, spine111: overloaded, spine112: overloaded });
  expect(southAt(drained, 'leaf111')).toEqual(['value']);

  const toPeer = publishing('south', 'value', { targets: [4n] });
  expect(southAt(figure2({ spine111: toPeer }, 'spine111-spine112'), 'spine112')).toEqual(['value']);
});

test('a southbound key counts only while its sender confirms the link, whatever its type', () => {
  const fabric = fabricOf({ spine: { level: 1 }, leaf: { level: 0 } }, 'spine-leaf').start();
  const parent = new Puppet(fabric, 'spine', 2).connect();
  const keyvalues = [[0xee_000001, { value: Buffer.from('value') }]];
  parent.tie(parent.id('South', 'KeyValue'), 1n, { keyvalues: { keyvalues } });
  expect(southAt(fabric.settle(), 'leaf')).toEqual([]);
  parent.describe('South');
  expect(southAt(fabric.settle(), 'leaf')).toEqual(['value']);
});
