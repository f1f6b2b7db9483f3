/** A namespace in the guest, with a riftd that is driven through its RPCs. */
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { waitUntil } from '../../src/lab/wait.ts';

export const eventually = (goal, check, seconds = 20) =>
  waitUntil(
    goal,
    () =>
      Promise.resolve()
        .then(check)
        .then(
          () => [],
          (error) => [error.message],
        ),
    { seconds, intervalMs: 200 },
  );

const ribOf = (match) =>
  typeof match === 'number' ? 'mpls' : match.includes(':') ? 'ipv6-main' : 'ipv4-main';

function matchOf(match) {
  if (typeof match === 'number') return { 'mpls-label': match };
  const ip = match.includes(':') ? 'ipv6' : 'ipv4';
  return { [ip]: { [`dest-${ip}-prefix`]: match } };
}

export class Router {
  readonly enter;
  private daemon;
  private added = [];
  private lastIndex = 0;

  constructor(readonly name) {
    this.enter = ['nsenter', `--net=/run/netns/${name}`];
    execFileSync('ip', ['netns', 'add', name]);
    const settings = ['ipv4/ip_forward=1', 'ipv6/conf/all/forwarding=1', 'ipv6/conf/default/accept_dad=0'];
    this.run('sh', '-ec', 'for s; do echo "${s#*=}" > "/proc/sys/net/${s%=*}"; done', 'sh', ...settings);
    this.ip('link set lo up');
  }

  run(...command) {
    const { status, stdout, stderr } = spawnSync('nsenter', [this.enter[1], ...command], {
      encoding: 'utf8',
    });
    assert(status === 0, `${this.name}: ${command.join(' ')}: ${stderr || stdout}`);
    return stdout;
  }

  spawn(...command) {
    return spawn('nsenter', [this.enter[1], ...command]);
  }

  ip(...lines) {
    execFileSync('nsenter', [this.enter[1], 'ip', '-batch', '-'], { input: lines.join('\n') });
  }

  show(what) {
    return JSON.parse(this.run('ip', '-j', ...what.split(' ')) || '[]');
  }

  devices() {
    return this.show('link')
      .filter(({ ifname }) => ifname.startsWith('riftd'))
      .map(({ ifname }) => ifname);
  }

  ping(from, to) {
    return eventually(`an answer from ${to}`, () => this.run('ping', '-nqc1', '-W1', '-I', from, to));
  }

  async start(repository) {
    writeFileSync('/run/empty.json', '{}');
    const flags = [
      '--config',
      '/run/empty.json',
      '--socket',
      `/run/${this.name}.sock`,
      '--state-dir',
      `/run/${this.name}`,
    ];
    this.daemon = this.spawn(process.execPath, join(repository, 'bin/riftd.js'), ...flags);
    for (const stream of [this.daemon.stdout, this.daemon.stderr])
      stream.on('data', (line) => /"level":"(info|warn)"/.test(line) || console.log(`${this.name}: ${line}`));
    await eventually(`riftd in ${this.name}`, () => this.http('GET', '/restconf'), 180);
    await this.rpc('rib-add', { name: 'mpls', 'address-family': 'mpls-address-family' });
  }

  async stop(signal = 'SIGTERM') {
    this.added = [];
    this.daemon.kill(signal);
    await once(this.daemon, 'exit');
  }

  async http(method, path, body?) {
    const headers = { 'Content-Type': 'application/yang-data+json' };
    const sent = request({ socketPath: `/run/${this.name}.sock`, method, path, headers, agent: false });
    const [response] = await once(sent.end(body && JSON.stringify(body)), 'response');
    const answer = await text(response);
    assert(response.statusCode < 300, answer);
    return JSON.parse(answer || '{}');
  }

  async rpc(name, input) {
    const answer = await this.http('POST', `/restconf/operations/ietf-i2rs-rib:${name}`, {
      'ietf-i2rs-rib:input': input,
    });
    const output = answer['ietf-i2rs-rib:output'];
    assert(output.result !== false && !output['failed-count'], JSON.stringify(output));
    return output;
  }

  /** Gives the members of a list of next hops. */
  async members(match, bases) {
    const members = [];
    for (const base of bases) {
      const output = await this.rpc('nh-add', { 'rib-name': ribOf(match), 'nexthop-base': base });
      members.push({ 'nexthop-member-id': output['nexthop-id'] });
    }
    return members;
  }

  /** `match` is a prefix or a label, and several bases make a chain. */
  async route(match, ...bases) {
    if (bases.length === 1) return this.add(match, { 'nexthop-base': bases[0] });
    return this.add(match, { 'nexthop-chain': { 'nexthop-list': await this.members(match, bases) } });
  }

  /** Gives a function that reads the route's state as text. */
  async add(match, nexthop, preference = 10) {
    const key = { 'route-index': String(++this.lastIndex), match: matchOf(match) };
    const attributes = { 'route-preference': preference, 'local-only': true };
    const rib = ribOf(match);
    await this.rpc('route-add', {
      'rib-name': rib,
      routes: { 'route-list': [{ ...key, 'route-attributes': attributes, nexthop }] },
    });
    this.added.push([rib, key]);
    const path = `/restconf/data/ietf-i2rs-rib:routing-instance/rib-list=${rib}/route-list=${key['route-index']}`;
    return async () => JSON.stringify(await this.http('GET', path));
  }

  async deleteRoutes() {
    for (const [rib, key] of this.added.splice(0))
      await this.rpc('route-delete', { 'rib-name': rib, routes: { 'route-list': [key] } });
  }
}
