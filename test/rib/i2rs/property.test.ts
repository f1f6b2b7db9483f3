import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { address } from '../../../src/net/address.ts';
import { covers, prefix, prefixLength, prefixOf } from '../../../src/net/prefix.ts';
import { hasGateway } from '../../../src/protocol/forwarding.ts';
import { BadInput } from '../../../src/text/failure.ts';
import { holds } from '../../support/property.ts';
import { loneRouter } from './fixture.ts';
import { ADDRESSES, bursts, LINKS } from './random-steps.ts';
import { ReferenceOutcome } from './reference-outcome.ts';
import { MAIN, OWN, ReferenceRib } from './reference-rib.ts';
import { Spelling } from './spelling.ts';

const RUNS = Number(process.env.RIFTD_RUNS ?? 60);
const PACKETS = LINKS.flatMap((link, turn) =>
  ADDRESSES.flatMap((destination, at) =>
    [turn, turn + 3].map((offset) => ({ link, destination, source: ADDRESSES[(at + offset) % 7] })),
  ),
);

const bare = (identity) => identity.split(':')[1];
const stateOf = (leaves) => `${bare(leaves['route-state'])} ${bare(leaves['route-installed-state'])}`;

/** A router and the reference model, which take the same steps. */
class Trial {
  private readonly model = new ReferenceRib();
  private readonly node;
  /** What a client knows from notifications alone. */
  private readonly heard = { routes: new Map(), nexthops: new Map() };

  constructor(private readonly spell: Spelling) {
    this.node = loneRouter([...Object.values(OWN).map((own) => `${spell.address(own)}/11`), '']);
  }

  async take(burst) {
    const replies = burst.map((step) => this.send(step));
    this.node.settle();
    const expected = burst.map((step) => this.model.apply(step));
    const summary = (reply) => (Array.isArray(reply) ? reply.toSorted() : reply);
    assert.deepEqual((await Promise.all(replies)).map(summary), expected.map(summary));

    const outcome = new ReferenceOutcome(this.model);
    this.listen();
    this.compareState(outcome);
    this.compareChecks();
    for (const packet of PACKETS) this.compareForwarding(packet, outcome.forward(packet));
  }

  private async send(step) {
    const { node, spell } = this;
    if (step.do === 'commit') return node.commit(spell.instance(step));
    if (step.do === 'link') return node.ports[LINKS.indexOf(step.name)].setCarrier(step.up);
    if (step.do === 'learn') {
      const hops = step.links.map((link) => [LINKS.indexOf(link) + 1, spell.address('1111')]);
      return node.learn(spell.prefix(step.prefix), ...hops);
    }
    const input = spell.input(step);
    const output = await node.send(step.do, input).catch((error) => {
      if (!(error instanceof BadInput)) throw error;
      return { result: 'error' };
    });
    const codes = output['failure-detail']?.['failed-routes'].map((each) => each['error-code']) ?? [];
    assert.equal(codes.length, output['failed-count'] ?? 0);
    return output.result ?? [...Array(output['success-count']).fill(0), ...codes];
  }

  private listen() {
    const { routes, nexthops } = this.heard;
    for (const event of this.node.events.splice(0)) {
      const [[name, body]] = Object.entries(event);
      if (bare(name) === 'route-change') {
        const key = `${body['rib-name']} ${body['route-index']}`;
        const reasons = body['route-change-reasons'].map((each) => bare(each['route-change-reason']));
        const news = `${stateOf(body)} ${reasons.at(-1)}`;
        assert.notEqual(news, routes.get(key), `route ${key} was told twice`);
        if (reasons.includes('deletion')) routes.delete(key);
        else routes.set(key, news);
      } else {
        nexthops.set(
          `${body['riftd-i2rs:rib-name']} ${body['nexthop']['nexthop-id']}`,
          body['nexthop-state'],
        );
      }
    }
  }

  private compareState(outcome) {
    const [shown, wanted] = [{}, {}];
    for (const [rib, { routes, named }] of this.model.ribs) {
      const name = this.spell.rib(rib);
      const state = this.node.ribState(name);
      for (const [index, route] of routes) wanted[`${name} ${index}`] = outcome.statusOf(rib, route);
      for (const { 'route-index': index, 'route-status': status, ...rest } of state['route-list'])
        if (!rest['riftd-i2rs:source-protocol'])
          shown[`${name} ${index}`] = `${stateOf(status)} ${bare(status['route-reason'])}`;

      const nexthops = [...state['riftd-i2rs:nexthop']].filter((each) => each?.['nexthop-state']);
      assert.deepEqual(nexthops.map((each) => each['nexthop-id']).sort(), [...named.keys()].sort());
      for (const { 'nexthop-id': id, 'nexthop-state': resolved } of nexthops) {
        assert.equal(bare(resolved), outcome.isResolved(rib, id) ? 'resolved' : 'unresolved');
        assert.equal(this.heard.nexthops.get(`${name} ${id}`), resolved);
      }
    }
    assert.deepEqual(shown, wanted);
    // A rival that comes or goes behind an installed route is not told.
    const told = (entries) =>
      new Map([...entries].map(([key, text]) => [key, text.replace(/ installed .*/, '')]));
    assert.deepEqual(told(this.heard.routes), told(Object.entries(wanted)));
  }

  private compareChecks() {
    const { ribs, tied } = this.model;
    const onTied = [...ribs.values()].some(({ rpf }) => rpf) ? tied : [];
    const checked = this.node.host.steering.checks.flatMap(({ interfaces = LINKS }) => interfaces);
    assert.deepEqual(checked, ribs.get(MAIN).rpf ? LINKS : onTied);
  }

  private compareForwarding(packet, expected) {
    const found = this.walkKernel(packet);
    const message = `${JSON.stringify(packet)} should go to ${JSON.stringify(expected)}, not ${JSON.stringify(found)}`;
    assert.equal(found?.special, expected?.special, message);
    const surplus = new Map();
    const count = (key, share) => surplus.set(key, (surplus.get(key) ?? 0) + share);
    const total = found?.hops.reduce((sum, { weight }) => sum + weight, 0);
    for (const hop of found?.hops ?? [])
      count(`eth${hop.linkIndex} ${hasGateway(hop) ? hop.gateway : ''}`, hop.weight / total);
    for (const [link, gateway, share] of expected?.hops ?? [])
      count(`${link} ${gateway ? address(this.spell.address(gateway)) : ''}`, -share);
    // The kernel's weights have eight bits.
    assert(
      [...surplus.values()].every((share) => Math.abs(share) < 0.01),
      message,
    );
  }

  /** As Linux does it, with the connected routes that it holds without riftd. */
  private walkKernel({ link, ...ends }) {
    const { rules, tables } = this.node.host.steering;
    const [source, destination] = [ends.source, ends.destination].map((bits) =>
      prefixOf(address(this.spell.address(bits))),
    );
    const connected = Object.entries(OWN)
      .filter(([name]) => this.model.up[name])
      .map(([name, own]) => [
        prefix(this.spell.prefix(own.slice(0, 3))),
        { hops: [{ linkIndex: LINKS.indexOf(name) + 1, gateway: address('::'), weight: 1 }] },
      ]);
    for (const rule of [...rules, { priority: 32766, table: 254 }].sort((a, b) => a.priority - b.priority)) {
      const applies =
        (rule.interface ?? link) === link &&
        covers(rule.source ?? source, source) &&
        covers(rule.destination ?? destination, destination);
      if (!applies) continue;
      const [longest] = [...(rule.table === 254 ? connected : []), ...tables.get(rule.table)]
        .filter(([each]) => covers(each, destination))
        .sort(([a], [b]) => prefixLength(b) - prefixLength(a));
      if (longest && longest[1].special !== 'throw') return longest[1];
    }
    return undefined;
  }
}

test(
  'the RIB agrees with a simple model after random RPCs, commits and events',
  { timeout: 1000 * RUNS },
  () =>
    holds(
      fc.asyncProperty(fc.constantFrom('ipv4', 'ipv6'), bursts, async (ip, all) => {
        const trial = new Trial(new Spelling(ip));
        for (const burst of all) await trial.take(burst);
      }),
      RUNS,
    ),
);
