/** Network namespaces that end with the test, and Linux Hosts in them. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { namespaces, needs, REPOSITORY, tool } from '../support/needs.ts';

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
let folder;

/** A bundle starts several times faster than the sources do. */
export function bundleAgent() {
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'riftd-linux-'));
    symlinkSync(join(REPOSITORY, 'native'), join(folder, 'native'));
    const entryPoints = [join(import.meta.dirname, 'linux-agent.ts')];
    const outfile = join(folder, 'dist/agent.mjs');
    buildSync({ entryPoints, outfile, bundle: true, platform: 'node', format: 'esm' });
  });
  afterAll(() => rmSync(folder, { recursive: true }));
}

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 10 });

function startProcess([program, ...args], options) {
  const child = spawn(program, args, { env, ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

function describeHops({ type, dev, gateway, via, nexthops }, objects, id) {
  if (type === 'blackhole') return 'discard';
  const describe = (hop, weight) =>
    [hop.dev, hop.gateway ?? hop.via?.host, ...(weight > 1 ? [weight] : [])].join(' ');
  if (!id && !nexthops) return `${dev} ${gateway ?? via?.host}`;
  const hops = id
    ? objects.get(id).group.map(({ id: member, weight }) => describe(objects.get(member), weight))
    : nexthops.map((hop) => describe(hop, hop.weight));
  return hops.sort().join(', ');
}

export class Namespace {
  static async create(command, user) {
    const holder = startProcess([...command, 'sh', '-c', 'echo; exec cat']);
    await once(holder.stdout, 'data');
    const namespace = new Namespace(holder.pid, user);
    namespace.sysctl('ipv6/conf/default/accept_dad=0', 'ipv6/conf/default/keep_addr_on_down=1');
    namespace.sysctl('ipv4/conf/all/rp_filter=0', 'ipv4/conf/default/rp_filter=0');
    namespace.ip('link set lo up');
    return namespace;
  }

  constructor(
    readonly pid,
    readonly user,
  ) {
    this.enter = ['nsenter', `--target=${pid}`, '--net', ...(user ? ['-U', '--preserve-credentials'] : [])];
  }

  run(command, input?) {
    const [program, ...args] = [...this.enter, ...command];
    return execFileSync(program, args, { env, input, encoding: 'utf8', maxBuffer: 1 << 28, stdio: 'pipe' });
  }

  start(command, options?) {
    return startProcess([...this.enter, ...command], options);
  }

  sysctl(...settings) {
    const script = 'for s; do echo "${s#*=}" > "/proc/sys/net/${s%=*}"; done';
    this.run(['sh', '-ec', script, 'sh', ...settings]);
  }

  ip(...lines) {
    this.run(['ip', '-batch', '-'], lines.flat().join('\n'));
  }

  show(what) {
    return JSON.parse(this.run(['ip', '-j', ...what.split(' ')]) || '[]');
  }

  /** The routes of a protocol as `ip` sees them, with hops written as the agent takes them. */
  routes(protocol = 201) {
    const read = (family) =>
      this.show(`-${family} route show table all proto ${protocol}`).map((route) => {
        const host = route.dst.includes('/') ? route.dst : `${route.dst}/${family === 4 ? 32 : 128}`;
        return [route.dst === 'default' ? { 4: '0.0.0.0/0', 6: '::/0' }[family] : host, route];
      });
    const routes = [...read(4), ...read(6)];
    const objects = new Map(this.nexthops().map((each) => [each.id, each]));
    const settled = routes.filter(([, { nhid }]) => !nhid || objects.has(nhid));
    return Object.fromEntries(settled.map(([to, route]) => [to, describeHops(route, objects, route.nhid)]));
  }

  /** Whether one ping is answered. */
  reaches(to, from, seconds = 0.3) {
    try {
      return Boolean(this.run(['ping', '-nqc1', `-W${seconds}`, '-I', from, to]));
    } catch {
      return false;
    }
  }

  nexthops() {
    return this.show('nexthop show');
  }

  /** A process that calls the orders of linux-agent.ts; `wrapper` is a command to run it under. */
  agent(wrapper = []) {
    const child = this.start([...wrapper, process.execPath, join(folder, 'dist/agent.mjs')], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
      serialization: 'advanced',
    });
    const waiting = [];
    child.on('message', ({ id, result, error }) =>
      error ? waiting[id].reject(new Error(error)) : waiting[id].resolve(result),
    );
    child.on('exit', () => waiting.forEach(({ reject }) => reject(new Error('the agent has ended'))));
    const call = (order, ...args) =>
      new Promise((resolve, reject) =>
        child.send({ id: waiting.push({ resolve, reject }) - 1, order, args }),
      );
    const state = () => readFileSync(`/proc/${child.pid}/stat`, 'utf8').split(') ')[1][0];
    return {
      call,
      update: (routes, table?) => call('update', Object.entries(routes), table),
      warnings: async () => (await call('seen', 'log')).filter(({ level }) => level === 'warn'),
      kill: () => child.kill('SIGKILL') && once(child, 'exit'),
      /** What `action` does reaches the Host only afterwards, and all at once. */
      async whilePaused(action) {
        child.kill('SIGSTOP');
        await eventually(state).toBe('T');
        await action();
        child.kill('SIGCONT');
      },
    };
  }

  async host(kernel = {}, sweeps = true) {
    const agent = this.agent();
    await agent.call('start', kernel, sweeps);
    return agent;
  }
}

/** Two namespaces, joined by links e1, e2 and e3, on which `near` is fe80::1 and `far` is fe80::2. */
export async function joinedNamespaces(context, user = process.getuid() !== 0) {
  const allowed = () =>
    execFileSync('sh', ['-c', 'unshare -rn echo yes || true'], { stdio: 'pipe' }).length > 0;
  needs(context, namespaces(), tool('ip'), tool('nsenter'), {
    what: 'permission to make user namespaces',
    present: !user || allowed(),
  });
  const near = await Namespace.create(['unshare', user ? '-rn' : '-n'], user);
  const far = await Namespace.create([...near.enter, 'unshare', '-n'], user);
  const links = ['e1', 'e2', 'e3'];
  // The kernel delays carrier events when both ends have the same index.
  near.ip(links.map((e, i) => `link add ${e} index 1${i} type veth peer ${e} index 2${i} netns ${far.pid}`));
  for (const [index, side] of [near, far].entries()) {
    const address = `fe80::${index + 1}/64`;
    side.ip(links.flatMap((e) => [`link set ${e} addrgenmode none`, `addr add ${address} dev ${e} nodad`]));
    side.ip(links.map((e) => `link set ${e} up`));
  }
  for (const side of [near, far]) {
    await eventually(() => side.show('link').filter(({ operstate }) => operstate === 'UP').length).toBe(3);
  }
  return { near, far };
}

/** The same, as routers: `near` has 10.0.0.1 and fd00::1, and `far` has 10.0.0.2 and fd00::2. */
export async function joinedRouters(context) {
  needs(context, tool('ping'));
  const sides = await joinedNamespaces(context);
  for (const [index, side] of [sides.near, sides.far].entries()) {
    side.sysctl('ipv4/ip_forward=1', 'ipv6/conf/all/forwarding=1');
    side.ip(`addr add 10.0.0.${index + 1} dev lo`, `addr add fd00::${index + 1} dev lo`);
  }
  return sides;
}

export const [E1, E2, E3] = ['e1 fe80::2', 'e2 fe80::2', 'e3 fe80::2'];
export const BOTH = `${E1}, ${E2}`;

export const manyPrefixes = (count) =>
  Array.from({ length: count }, (_, i) => `10.${i >> 16}.${(i >> 8) & 255}.${i & 255}/32`);

export const allVia = (prefixes, set) => Object.fromEntries(prefixes.map((each) => [each, set]));
