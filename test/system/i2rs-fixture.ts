/** A router between a sender and two receivers, which both answer for the same addresses. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { NextHop, RibClient, Route } from '../../src/client/api.ts';
import { eventually, Machine } from './daemon-fixture.ts';

/** Each machine answers with a TTL of its own. The router takes one off what it forwards. */
const ANSWERERS = { 99: 'a', 199: 'b', 64: 'router' };

export const V4 = 'ipv4-main';
export const A = { via: '10.0.1.2', dev: 'a' };
export const B = { via: '10.0.2.2', dev: 'b' };
export const MAC_OF_B = '02:00:00:00:00:02';

export const route = (index: number, destination: string, nextHop: NextHop, more = {}): Route => ({
  index,
  match: { destination },
  nextHop,
  ...more,
});

export const expectStatus = (client: RibClient, rib: string, index: number | bigint, status: string) =>
  eventually(async () => {
    const state = await client.route(rib, index);
    expect(state?.status, `route ${index}: ${state?.fault}`).toBe(status);
    return state;
  });

export const setSysctls = (machine: Machine, values) =>
  machine.output([
    'sh',
    '-ec',
    Object.entries(values)
      .map(([name, value]) => `echo ${value} > /proc/sys/net/${name}`)
      .join('\n'),
  ]);

export async function crossroads(configuration: object) {
  const router = await Machine.make();
  const [sender, a, b] = await Promise.all([0, 1, 2].map(() => Machine.make(router)));
  await setSysctls(router, {
    'ipv4/ip_forward': 1,
    'ipv4/icmp_ratemask': 0,
    'ipv6/conf/all/forwarding': 1,
    'ipv4/conf/all/rp_filter': 0,
    'ipv4/conf/default/rp_filter': 0,
  });
  const connect = async ([name, machine]: [string, Machine], n: number) => {
    await router.ip(
      `link add name ${name} index ${10 + n} up type veth peer name eth0 index ${20 + n} address 02:00:00:00:00:0${n} netns ${machine.pid}`,
      `address add 10.0.${n}.1/24 dev ${name}`,
      `address add fd00:${n}::1/64 dev ${name}`,
    );
    const receiving = ['route add local 198.18.0.0/16 dev lo', 'address add 2001:db8::1/128 dev lo'];
    const sending = ['address add 10.0.0.3/24 dev eth0', 'address add fd00::3/64 dev eth0'];
    await machine.ip(
      'link set eth0 up',
      `address add 10.0.${n}.2/24 dev eth0`,
      `address add fd00:${n}::2/64 dev eth0`,
      `route add default via 10.0.${n}.1`,
      `route add default via fd00:${n}::1`,
      ...(machine === sender ? sending : receiving),
    );
    if (machine === sender) return;
    await setSysctls(machine, {
      'ipv4/ip_default_ttl': 100 * n,
      'ipv6/conf/eth0/hop_limit': 100 * n,
      'ipv4/conf/all/rp_filter': 0,
      'ipv4/conf/default/rp_filter': 0,
    });
  };
  await Promise.all(Object.entries({ sender, a, b }).map(connect));
  const file = join(router.directory, 'riftd.json');
  writeFileSync(file, JSON.stringify(configuration));

  /** Who answers a ping. Silence takes all the `seconds` to show. */
  const answerer = async (destination: string, { from = undefined, seconds = 5 } = {}) => {
    const source = from ?? (destination.includes(':') ? 'fd00::2' : '10.0.0.2');
    const { stdout, stderr } = await sender.run(['ping', '-c1', `-W${seconds}`, '-I', source, destination]);
    expect(stdout, stderr).toContain('1 packets transmitted');
    return /unreachable/i.test(stdout)
      ? 'unreachable'
      : (ANSWERERS[/ttl=(\d+)/.exec(stdout)?.[1]] ?? 'nobody');
  };
  const kernel = (words: string) => router.output(['ip', ...words.split(' ')]);
  return { router, sender, a, b, answerer, kernel, start: () => router.start(['--config', file]) };
}
