import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkConfiguration } from '../../src/daemon/check.ts';
import { riftInstancesOf } from '../../src/yang/config-tree.ts';
import { scratchDirectory } from '../management/fixture.ts';
import { REPOSITORY } from '../support/needs.ts';

const rift = (members) => `{type: ietf-rift:rift, name: rift, ietf-rift:rift: [{name: rift, ${members}}]}`;
const isis = (members) =>
  `{type: ietf-isis:isis, name: i, ietf-isis:isis: {area-address: ["49.0001"], ${members}}}`;
const rip = (members) => `{type: ietf-rip:ripv2, name: r, ietf-rip:rip: {${members}}}`;
const KEY = 'security: {key: hush, crypto-algorithm: ietf-key-chain:hmac-sha-256}';
const keyed = (entry) => rift(`riftd:interface-pattern: [{pattern: swp*, ${KEY}}], interfaces: [{${entry}}]`);
const timers = (port) => rift(`global: {riftd:bfd: {multiplier: 5}}, interfaces: [{name: a, ${port}}]`);
const chain = (members) =>
  rift(`interfaces: [{name: a}], riftd:redistribute: [{source: kernel, ${members}}]`);
const STATIC = 'conditions: {source-protocol: ietf-routing:static}';
const POLICIES = {
  tag: '{name: a, actions: {set-tag: 1}}',
  some: `{name: a, ${STATIC}, actions: {policy-result: accept-route}}`,
  deny: `{name: a, ${STATIC}, actions: {policy-result: reject-route}}`,
  none: '{name: a, actions: {policy-result: reject-route}}',
  early: '{name: a, actions: {policy-result: accept-route}}, {name: b, actions: {set-tag: 1}}',
};

function check(protocol: string, policies: readonly string[] = [], shorthand = {}) {
  const file = join(scratchDirectory(), 'riftd.yaml');
  const definitions = policies.map((name) => `{name: ${name}, statements: {statement: [${POLICIES[name]}]}}`);
  writeFileSync(
    file,
    `ietf-routing:routing: {control-plane-protocols: {control-plane-protocol: [${protocol}]}}\n` +
      `ietf-routing-policy:routing-policy: {policy-definitions: {policy-definition: [${definitions.join()}]}}`,
  );
  return checkConfiguration({ file, shorthand });
}

test.for<[string, RegExp | undefined, string[]?]>([
  [keyed('name: swp49, cost: 10'), /swp49 runs unauthenticated/],
  [keyed('name: swp49, riftd:inherit: true'), undefined],
  [keyed('name: swp49, riftd:inherit: false'), undefined],
  [keyed(`name: swp49, ${KEY}`), undefined],
  [keyed('name: eth0'), undefined],
  [
    keyed('name: eth0, riftd:inherit: true, security-checking: strict'),
    /eth0 has a security-checking, but no key/,
  ],
  [keyed('name: "eth[1-4]"'), /eth\[1-4\] stands where only a name is taken/],
  [rift('riftd:interface-pattern: [{pattern: swp*}, {pattern: swp4?, cost: 2}]'), /swp4\? reach no link/],
  [rift('riftd:interface-pattern: [{pattern: swp4?, cost: 2}, {pattern: swp*}]'), undefined],
  [timers(''), /RIFT instance rift has settings of BFD/],
  [timers('riftd:bfd: {enabled: true}'), undefined],
  [timers('riftd:bfd: {enabled: true}, link-capabilities: {bfd-capable: false}'), /bfd-capable is false/],
  [rift('interfaces: [{name: a, riftd:bfd: {strict: true}}]'), /RIFT interface a has settings of BFD/],
  [rift('interfaces: [{name: a, riftd:bfd: {enabled: false, multiplier: 5}}]'), undefined],
  [rift('riftd:interface-pattern: [{pattern: a*, bfd: {multiplier: 5}}]'), /pattern a\* has settings of BFD/],
  [
    rift('interfaces: [{name: a}], global: {overload: {overload: false, on-startup-timeout: 9}}'),
    /on-startup/,
  ],
  [
    isis('interfaces: {interface: [{name: a, bfd: {local-multiplier: 5}}]}'),
    /IS-IS interface a has settings/,
  ],
  [isis('interfaces: {interface: [{name: a, bfd: {enabled: true, local-multiplier: 5}}]}'), undefined],
  [isis('interfaces: {interface: [{name: "swp*"}]}'), /only a name is taken/],
  [isis('graceful-restart: {restart-interval: 30}'), /restart-interval/],
  [
    rip('interfaces: {interface: [{interface: a, bfd: {min-interval: 50000}}]}'),
    /RIP interface a has settings/,
  ],
  [
    rip('originate-default-route: {route-policy: some}, interfaces: {interface: [{interface: a}]}'),
    /route-policy for its default route/,
    ['some'],
  ],
  [chain('riftd-policy:policy: [tag]'), /kernel into RIFT instance rift lets no route through/, ['tag']],
  [chain('riftd-policy:policy: [deny]'), /lets no route through/, ['deny']],
  [chain('riftd-policy:policy: [none]'), undefined, ['none']],
  [chain('riftd-policy:policy: [tag, some]'), undefined, ['tag', 'some']],
  [chain('riftd-policy:policy: [tag], riftd-policy:default-policy: accept-route'), undefined, ['tag']],
  [chain('riftd-policy:policy: [early]'), /no route gets past statement a/, ['early']],
  [chain(''), /policy tag can give no result/, ['tag']],
  [
    isis('riftd-isis:redistribute: [{source: static, policy: [tag]}]'),
    /into IS-IS instance i lets no/,
    ['tag'],
  ],
  [rip('redistribute: {static: {route-policy: tag}}'), /static into RIP instance r lets no/, ['tag']],
])('the warnings of %s', async ([protocol, warning, policies]) => {
  const { warnings } = await check(protocol, policies);
  expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('a port that --interfaces names is warned of too', async () => {
  const { warnings } = await check(keyed('name: eth0'), [], { interfaces: 'swp49' });
  expect(warnings).toEqual([expect.stringMatching(/swp49 runs unauthenticated/)]);
});

test('--interfaces keeps the commas of braces and brackets', async () => {
  const shorthand = { interfaces: 'eth0,swp{51,52},swp[1-4,49-50], eth1' };
  const [instance] = riftInstancesOf((await checkConfiguration({ shorthand })).configuration);
  expect(instance.interfaces).toEqual([{ name: 'eth0' }, { name: 'eth1' }]);
  expect(instance['riftd:interface-pattern']).toEqual([
    { pattern: 'swp{51,52}' },
    { pattern: 'swp[1-4,49-50]' },
  ]);
});

const EXAMPLES = join(REPOSITORY, 'examples');

test.for(readdirSync(EXAMPLES).filter((name) => /(?<!\.lab)\.yaml$/.test(name)))(
  '%s has no warning',
  async (name) => {
    expect((await checkConfiguration({ file: join(EXAMPLES, name), shorthand: {} })).warnings).toEqual([]);
  },
);
