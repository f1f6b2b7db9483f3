import { expect, test } from 'vitest';
import { address } from '../../src/net/address.ts';
import { prefix } from '../../src/net/prefix.ts';
import { nextHopSet } from '../../src/protocol/forwarding.ts';
import { Policies } from '../../src/protocol/policy-config.ts';
import { Redistributor } from '../../src/protocol/redistributor.ts';
import { Rib } from '../../src/rib/rib.ts';
import { schemaRoot } from '../../src/yang/schema.ts';
import { validateTree } from '../../src/yang/validate.ts';

const range = (net, lower, upper) => ({
  'ip-prefix': net,
  'mask-length-lower': lower,
  'mask-length-upper': upper,
});
const prefixSet = (mode, ...list) => ({ name: 'p', mode, prefixes: { 'prefix-list': list } });
const [ACCEPT, REJECT] = [{ 'policy-result': 'accept-route' }, { 'policy-result': 'reject-route' }];

function policiesOf(
  definitions,
  sets = [prefixSet('ipv4', range('10.0.0.0/8', 16, 24)), prefixSet('ipv6', range('::/0', 0, 0))],
) {
  const definition = Object.entries(definitions).map(([name, statements]) => ({
    name,
    statements: {
      statement: statements.map(([conditions, actions], index) => ({
        name: `${index}`,
        conditions,
        actions,
      })),
    },
  }));
  const data = {
    'defined-sets': {
      'prefix-sets': { 'prefix-set': sets },
      'neighbor-sets': { 'neighbor-set': [{ name: 'n', address: ['FE80::1'] }] },
      'tag-sets': { 'tag-set': [{ name: 't', 'tag-value': [1, '01:00:00:00:00'] }] },
    },
    'policy-definitions': { 'policy-definition': definition },
  };
  return new Policies(validateTree({ 'ietf-routing-policy:routing-policy': data }, schemaRoot));
}

function redistribution({ net = '10.1.0.0/16', tags = undefined, gateway = 'fe80::1' } = {}) {
  const rib = new Rib({ update() {} }, { wallTime: () => 0 });
  const nextHops = nextHopSet([{ linkIndex: 3, gateway: address(gateway), weight: 1 }]);
  rib.sinkFor({ source: 'static', name: 's', preference: 5 }).set(prefix(net), { nextHops, metric: 0, tags });
  const told = [];
  const links = { byIndex: (index) => ({ name: `eth${index}` }) };
  const redistributor = new Redistributor(rib.watch, links, (_, advert) => told.push(advert));
  const under = (policy) => (
    redistributor.configure([{ source: 'static', metric: 10, policy }]),
    told.at(-1)
  );
  return { told, under, redistributor };
}

const inSet = (option?) => ({ 'match-prefix-set': { 'prefix-set': 'p', 'match-set-options': option } });
const tagged = (option) => ({ 'match-tag-set': { 'tag-set': 't', 'match-set-options': option } });

test.for([
  [inSet(), {}, { net: '10.0.0.0/15' }],
  [inSet(), { net: '10.1.1.0/24' }, { net: '10.1.1.0/25' }],
  [inSet(), { net: '::/0' }, { net: '0.0.0.0/0' }],
  [inSet('invert'), { net: '11.1.0.0/16' }, {}],
  [tagged('any'), { tags: [2n ** 32n] }, { tags: [2n] }],
  [tagged('all'), { tags: [1n, 2n ** 32n] }, { tags: [1n] }],
  [tagged('invert'), {}, { tags: [1n] }],
  [{ 'match-neighbor-set': { 'neighbor-set': 'n' } }, {}, { gateway: 'fe80::2' }],
])('condition %# passes one route and not the other', ([conditions, passing, failing]) => {
  const chain = policiesOf({ a: [[conditions, ACCEPT]] }).chain(['a']);
  expect(redistribution(passing).under(chain)).toBeDefined();
  expect(redistribution(failing).under(chain)).toBeUndefined();
});

test.for([
  [{ 'source-protocol': 'ietf-routing:static' }, true],
  [{ 'source-protocol': 'ietf-routing:direct' }, false],
  [{ 'match-interface': { interface: 'eth3' } }, true],
  [{ 'match-interface': { interface: 'eth4' } }, false],
])('%j holds: %s', ([conditions, holds]) => {
  expect(redistribution().under(policiesOf({ a: [[conditions, ACCEPT]] }).chain(['a'])) !== undefined).toBe(
    holds,
  );
});

test('a chain ends at the first result, and a call is a condition whose actions last', () => {
  const metric = (how, value) => ({ 'set-metric': { 'metric-modification': how, metric: value } });
  const policies = policiesOf({
    sub: [[{}, { ...metric('add-metric', 5), 'set-tag': 1, ...REJECT }]],
    first: [[{ 'call-policy': 'sub' }, REJECT]],
    second: [[tagged('any'), { ...metric('subtract-metric', 2), ...ACCEPT }]],
    third: [[{}, REJECT]],
    floor: [[{}, metric('subtract-metric', 99)]],
  });
  expect(redistribution().under(policies.chain(['first', 'second', 'third']))).toMatchObject({
    metric: 13,
    tags: [1n],
  });
  expect(redistribution().under(policies.chain(['floor']))).toBeUndefined();
  expect(redistribution().under(policies.chain(['floor'], 'accept-route')).metric).toBe(0);
});

test("a called policy without a result gives the chain's default", () => {
  const policies = policiesOf({
    silent: [],
    a: [
      [{ 'call-policy': 'silent' }, ACCEPT],
      [{}, REJECT],
    ],
  });
  expect(redistribution().under(policies.chain(['a']))).toBeUndefined();
  expect(redistribution().under(policies.chain(['a'], 'accept-route'))).toBeDefined();
});

test('a changed set takes effect, and never withdraws what still passes', () => {
  const { told, under, redistributor } = redistribution();
  const upTo = (longest) =>
    policiesOf({ a: [[inSet(), ACCEPT]] }, [prefixSet('ipv4', range('10.0.0.0/8', 8, longest))]).chain(['a']);
  [24, 24, 16, 15, 16].forEach((longest) => under(upTo(longest)));
  redistributor.configure([]);
  expect(told.map(Boolean)).toEqual([true, true, false, true, false]);
});

test('recursion, and prefix sets that contradict themselves, are refused', () => {
  const calls = (name) => [[{ 'call-policy': name }, ACCEPT]];
  expect(() => policiesOf({ a: calls('b'), b: calls('a') })).toThrow(
    'policy a calls b calls a: a policy may not call itself',
  );
  expect(() => policiesOf({}, [prefixSet('ipv6', range('10.0.0.0/8', 8, 8))])).toThrow("of the set's mode");
  expect(() => policiesOf({}, [prefixSet('ipv4', range('10.0.0.0/8', 7, 8))])).toThrow('must lie between');
});
