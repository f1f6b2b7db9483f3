/** Loop-free alternates (RFC 5286), from a to d. */
import { expect, test } from 'vitest';
import { prefix } from '../../src/net/prefix.ts';
import { Network, P2P } from './network.ts';

const D = '10.0.0.4/32';
const LFA = { 'fast-reroute': { lfa: { enabled: true } } };

/** Links are like 'a-b:5', with the metric of every end. One with more than two ends is a LAN. */
function build(text: string) {
  const links = text.split(' ').map((link) => link.split(':'));
  const on = Object.fromEntries(
    links.map(([ends, metric = 10], index) => [
      `eth${index + 1}`,
      { metric: { value: +metric }, ...(ends.length === 3 && P2P) },
    ]),
  );
  const each = { 'hello-padding': { enabled: false }, 'hello-interval': { value: 1 }, ...LFA };
  const specs = [...'abcde'].map((name) => [name, { isis: { 'level-type': 'level-2' }, each, on }]);
  return new Network(Object.fromEntries(specs), links.map(([ends]) => ends).join(' ')).run(8);
}

/** Like 'c node': where the standby in the forwarding table leads, and what the route is protected from. */
function standby(net: Network) {
  const hops = net.node('a').host.routes.get(prefix(D)).standby ?? [];
  const { protection = 'none' } = net.instance('a').decision.table.routes.get(prefix(D));
  return [...hops.map(({ gateway }) => net.fabric.ownerOf(gateway).name), protection].join(' ');
}

const SQUARE = 'a-b b-d a-c c-d:15';

test.for([
  ['a neighbor with a path of its own protects the node', SQUARE, 'c node'],
  ['one whose path joins the primary protects the link', 'a-b b-d a-c c-b', 'c link'],
  ['one that would send the packet back is none', 'a-b b-d a-c c-d:30', 'none'],
  ['node protection comes before a lower metric', 'a-b b-d a-c c-b:1 a-e e-d:25', 'e node'],
  ['a parallel link protects the link', 'a-b b-d a-b:20', 'b link'],
  ['equal paths protect each other', 'a-b b-d a-c c-d', 'node'],
  ['but not from a node that both cross', 'a-b b-d a-c:5 c-b:5', 'link'],
  ['a neighbor on the same LAN is none', 'a-b-c b-d c-d:15', 'none'],
  ['nor is one whose path crosses that LAN', 'a-b-c b-d a-c', 'none'],
  ['one that avoids the LAN is', 'a-b-e b-d a-c c-d:15', 'c node'],
])('%s', ([, links, expected]) => expect(standby(build(links))).toBe(expected));

const amend = (net: Network, link: string, more: object) => {
  const { on } = net.specs.a;
  return { on: { ...on, [link]: { ...on[link], ...more } } };
};

test.for([
  [
    'candidate-enabled is off',
    'a',
    (net) => amend(net, 'eth3', { 'fast-reroute': { lfa: { 'candidate-enabled': false } } }),
  ],
  ["the primary's link is not protected", 'a', (net) => amend(net, 'eth1', { 'fast-reroute': {} })],
  [
    'the neighbor is overloaded',
    'c',
    () => ({ isis: { 'level-type': 'level-2', overload: { status: true } } }),
  ],
  [
    'the way back has the highest metric',
    'c',
    (net) => amend(net, 'eth3', { metric: { value: 2 ** 24 - 2 } }),
  ],
] as const)('there is no alternate if %s', ([, name, changes]) => {
  const net = build(SQUARE);
  expect(standby(net.configure(name, changes(net)).run(3))).toBe('none');
});

test('the alternate takes over before a delayed SPF, and gives way after it', () => {
  const net = build('a-b b-d a-c c-b:1 a-e e-d:25');
  const delays = { 'initial-delay': 2000, 'short-delay': 2000, 'long-delay': 2000 };
  net
    .configure('a', { isis: { 'level-type': 'level-2', 'spf-control': { 'ietf-spf-delay': delays } } })
    .run(5);
  expect(net.route('a', D)).toBe('30 b');
  net.link(1).setUp(false);
  expect(net.run(0.01).route('a', D)).toBe('30 e');
  expect(net.run(3).route('a', D)).toBe('31 c');
});
