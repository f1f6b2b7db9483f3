/** Configuration that is accepted either takes effect in a real kernel, or is a finding. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { restconfGet, restconfInvoke } from '../../src/management/client.ts';
import { needs } from '../support/needs.ts';
import { converged, eventually, Machine, NAMESPACES, RIFTD, twoMachines } from './daemon-fixture.ts';

beforeEach((context) => needs(context, ...NAMESPACES));

const ETHERNET = 'type: iana-if-type:ethernetCsmacd';
const rift = (members) => `{type: ietf-rift:rift, name: rift, ietf-rift:rift: [{name: rift, ${members}}]}`;
const bfd = (link, peer) => `{type: ietf-bfd-types:bfdv1, name: bfd, ietf-bfd:bfd: {ietf-bfd-ip-sh:ip-sh:
  {sessions: {session: [{interface: ${link}, dest-addr: ${peer}, min-interval: 300000}]}}}}`;
const statics = (routes) =>
  `{type: ietf-routing:static, name: s, static-routes: {ietf-ipv4-unicast-routing:ipv4: {route: [${routes}]}}}`;

function fileFor(machine: Machine, protocols: string[], others = '') {
  const file = join(machine.directory, 'riftd.yaml');
  const routing = `ietf-routing:routing: {control-plane-protocols: {control-plane-protocol: [${protocols.join()}]}}`;
  writeFileSync(file, `{${routing}, ${others}}`);
  return ['--config', file];
}

/** As lines, without those that every bare namespace has. */
async function findings({ socket }: Machine) {
  const output = await restconfInvoke(
    socket,
    '/restconf/operations/riftd-monitoring:diagnose',
    'riftd-monitoring',
  );
  return (output?.finding ?? [])
    .filter(({ check }) => !['forwarding-off', 'rp-filter'].includes(check))
    .map(({ check, interface: link = '-', problem, cure }) => `${check} ${link}: ${problem}. ${cure}`)
    .sort();
}

const finds = (machine: Machine, ...expected: RegExp[]) =>
  eventually(async () =>
    expect(await findings(machine)).toEqual(expected.map((each) => expect.stringMatching(each))),
  );

test('each part that is not in effect is a finding, until it is', async () => {
  const machine = await Machine.make();
  await machine.ip('link add eth0 type veth peer name far0', 'link set far0 up');
  const route = (
    hop,
  ) => `{route-index: 1, match: {ipv4: {dest-ipv4-prefix: 10.7.0.0/16}}, nexthop: {nexthop-base: ${hop}},
    route-attributes: {route-preference: 9, local-only: false}}`;
  const flags = fileFor(
    machine,
    [
      bfd('late0', '192.0.2.2'),
      statics(`{destination-prefix: 10.8.0.0/16, next-hop: {next-hop-address: 192.0.2.2}},
        {destination-prefix: 10.9.0.0/16, next-hop: {outgoing-interface: late0}}`),
    ],
    `ietf-interfaces:interfaces: {interface: [
      {name: lo, ${ETHERNET}, ietf-ip:ipv4: {address: [{ip: 10.0.0.1, prefix-length: 32}]}},
      {name: eth0, ${ETHERNET}, enabled: true, ietf-ip:ipv4: {mtu: 1500}, ietf-ip:ipv6: {mtu: 9000}},
      {name: late0, ${ETHERNET}, enabled: true, ietf-ip:ipv4: {address: [{ip: 192.0.2.1, prefix-length: 24}]}}]},
    ietf-i2rs-rib:routing-instance: {interface-list: [{name: late0}], rib-list: [{name: ipv4-main,
      address-family: ietf-i2rs-rib:ipv4-address-family, route-list: [${route('{outgoing-interface: late0}')}]}]},
    ietf-routing-policy:routing-policy: {policy-definitions: {policy-definition: [{name: p, statements: {statement: [
      {name: s, conditions: {match-interface: {interface: late0}}, actions: {policy-result: accept-route}}]}}]}}`,
  );
  await machine.start(flags);
  await finds(
    machine,
    /^bfd-down late0: .* has not started: there is no such interface/,
    /^interface-type lo: .* Change the type of lo to iana-if-type:softwareLoopback/,
    /^link-down late0: .* match-interface/,
    /^link-down late0: .* ietf-interfaces/,
    /^link-down late0: .* interface-list/,
    /^route-unresolved -: the configured I2RS route 1 of the RIB ipv4-main .*late0/,
    /^route-unresolved -: the static route 10.8.0.0\/16 .* 192.0.2.2, which is in no subnet/,
    /^route-unresolved -: the static route 10.9.0.0\/16 .* no such link/,
    /^setting-refused eth0: ipv6\/mtu/,
  );

  await machine.riftctl('set', 'interfaces/interface=lo/type', 'iana-if-type:softwareLoopback');
  await machine.riftctl('delete', 'interfaces/interface=eth0/ipv6');
  await machine.ip('link add late0 type veth peer name far1', 'link set far1 up', 'link set eth0 mtu 1400');
  await finds(machine, /^bfd-down late0: .* the peer is not heard/, /^setting-changed eth0: ipv4\/mtu/);
  expect(await machine.kernelRoutes()).toEqual(['10.7.0.0/16', '10.8.0.0/16', '10.9.0.0/16']);
  expect(await machine.output(['ip', 'address', 'show', 'lo'])).toContain('10.0.0.1/32');
});

test('ranges and braces choose ports, and a pattern that reaches none is a finding', async () => {
  const machine = await Machine.make();
  await machine.ip(
    ...[2, 49, 52, 61, 62].map((port) => `link add swp${port} type veth peer name far${port}`),
  );
  const patterns = '[{pattern: "swp[49-52]"}, {pattern: "swp4?", cost: 5}, {pattern: "swp62,swp63"}]';
  const flags = fileFor(machine, [
    rift(`global: {configured-level: 1}, riftd:interface-pattern: ${patterns}`),
  ]);
  await machine.start([...flags, '--interfaces', 'swp{60,61}', '--interfaces', 'eth*']);
  const { interfaces } = await machine.instance('interfaces');
  expect(interfaces.map(({ name }) => name).sort()).toEqual(['swp49', 'swp52', 'swp61', 'swp62']);
  await finds(
    machine,
    /^no-adjacency/,
    /^pattern-shadowed -: .* swp4\? .* swp\[49-52\]/,
    /^pattern-unmatched -: "swp63" in the pattern/,
    /^pattern-unmatched -: the pattern eth\* /,
  );
});

test('every protocol knows a link by its alternative names, as they come and go', async () => {
  const { spine, leaf } = await twoMachines();
  const LONG = 'uplink-to-the-other-switch';
  const configure = (machine: Machine, id: number, ports: string) =>
    fileFor(
      machine,
      [
        rift(`global: {configured-level: ${2 - id}, riftd:node-name: node${id}}, ${ports}`),
        `{type: ietf-isis:isis, name: i, ietf-isis:isis: {area-address: ["49.0001"], interfaces: {interface:
          [{name: ${LONG}, interface-type: point-to-point, hello-interval: {value: 1}}]}}}`,
        `{type: ietf-rip:ripv2, name: r, ietf-rip:rip: {interfaces: {interface: [{interface: up0}]}}}`,
        bfd('up0', `192.0.2.${3 - id}`),
      ],
      `ietf-interfaces:interfaces: {interface: [{name: ${LONG}, ${ETHERNET},
        ietf-ip:ipv4: {address: [{ip: 192.0.2.${id}, prefix-length: 24}]}}]},
      ietf-i2rs-rib:routing-instance: {interface-list: [{name: ${LONG}}], rib-list: [{name: blue,
        address-family: ietf-i2rs-rib:ipv4-address-family, route-list: [{route-index: 1,
        match: {ipv4: {dest-ipv4-prefix: 10.7.0.0/16}}, nexthop: {nexthop-base: {outgoing-interface: up0}},
        route-attributes: {route-preference: 9, local-only: false}}]}]}`,
    );
  const names = (verb) => `link property ${verb} dev eth0 altname up0 altname ${LONG}`;
  await spine.ip(names('add'));
  await Promise.all([
    spine.start(configure(spine, 1, `interfaces: [{name: ${LONG}}]`)),
    leaf.start(configure(leaf, 2, 'riftd:interface-pattern: [{pattern: "up[0-10]"}]')),
  ]);
  await leaf.ip(names('add'));
  await converged({ spine, leaf });
  await eventually(async () => {
    expect(await spine.show('isis', 'neighbors')).toMatch(new RegExp(`${LONG} .* up`, 'i'));
    expect(await spine.show('rip', 'neighbors')).toMatch(/192\.0\.2\.2/);
    expect(await spine.show('bfd')).toMatch(/up0 .* up/i);
  });
  for (const machine of [spine, leaf]) {
    await finds(machine);
    expect(await machine.output(['ip', 'rule'])).toMatch(/iif eth0 lookup/);
  }
  expect(await spine.show('routes')).toMatch(/10\.0\.0\.2\/32 .* eth0 .*node2/);
  const entry = `/restconf/data/ietf-interfaces:interfaces/interface=${LONG}/oper-status`;
  expect(await restconfGet(spine.socket, entry)).toEqual({ 'ietf-interfaces:oper-status': 'up' });
  expect((await spine.riftctl('explain', 'interface', 'up0')).stdout).toMatch(/RIFT adjacency.*IS-IS.*RIP/s);
  expect(await spine.riftctl('clear', 'neighbors', 'up0')).toMatchObject({ status: 0 });

  await spine.riftctl('set', 'rift/interfaces=eth0');
  await finds(spine, new RegExp(`^setting-ignored eth0: the entry ${LONG} of RIFT`));
  await leaf.ip(names('del'));
  await eventually(async () => {
    expect(await leaf.kernelRoutes()).toEqual([]);
    expect(await leaf.output(['ip', 'address', 'show', 'eth0'])).not.toContain('192.0.2.2');
  });
});

test('a warning reaches --check, commits and doctor, and so does a file that is not loaded', async () => {
  const machine = await Machine.make();
  await machine.ip('link add eth0 type veth peer name far0');
  const file = (global) =>
    fileFor(machine, [rift(`global: {configured-level: 1, ${global}}, interfaces: [{name: eth0}]`)]);
  await machine.start(file(''));
  await finds(machine, /^no-adjacency/);

  file('pod: none');
  await finds(machine, /^file-not-loaded -: .* next start would fail: .*pod: expected/, /^no-adjacency/);
  const flags = file('riftd:bfd: {multiplier: 5}');
  await finds(machine, /^file-not-loaded -: .*\/multiplier\. Run riftctl reload/, /^no-adjacency/);

  const warned = {
    status: 0,
    stderr: expect.stringMatching(/^rift(d|ctl): warning: .* settings of BFD.*\n$/),
  };
  expect(await machine.run([...RIFTD, '--check', ...flags])).toMatchObject(warned);
  expect(await machine.riftctl('reload')).toMatchObject(warned);
  await finds(machine, /^no-adjacency/, /^setting-ignored -: .* settings of BFD/);
  expect(await machine.riftctl('set', 'rift/global/bfd/enabled', 'true')).toMatchObject({ stderr: '' });
  await finds(machine, /^no-adjacency/);
});
