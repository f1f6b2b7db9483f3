/** Sysctls of this thread's network namespace that keep routed traffic from flowing. */
import { addressFamily } from '../net/address.ts';
import type { Link } from '../protocol/host.ts';
import type { Finding } from '../protocol/monitoring.ts';
import { readSysctl } from './interfaces/device.ts';

const RP_FILTER = { strict: 1, loose: 2 };

const namesOf = (links: readonly Link[]): string => links.map(({ name }) => name).join(', ');

/** With slashes and quotes, as a link's name may hold dots and anything that a shell acts on. */
function cureBy(settings: readonly string[]): string {
  const words = settings.map((each) =>
    /^[\w./=-]+$/.test(each) ? each : `'${each.replaceAll("'", "'\\''")}'`,
  );
  return `In riftd's network namespace, run: sysctl -w ${words.join(' ')} (and keep it in /etc/sysctl.d).`;
}

function* forwardingFindings(links: readonly Link[]): Generator<Finding> {
  const ipv4 = links.filter(({ name }) => readSysctl(4, name, 'forwarding') === 0);
  if (ipv4.length > 0) {
    const isGlobal = readSysctl(4, 'all', 'forwarding') === 0;
    const settings = isGlobal
      ? ['net.ipv4.ip_forward=1']
      : ipv4.map(({ name }) => `net/ipv4/conf/${name}/forwarding=1`);
    yield {
      check: 'forwarding-off',
      problem: `IPv4 from ${namesOf(ipv4)} is not forwarded`,
      cure: cureBy(settings),
    };
  }
  // For IPv6, a link's own `forwarding` only makes it act as a router towards its neighbors.
  if (readSysctl(6, 'all', 'forwarding') !== 0) return;
  const ipv6 = links.filter(
    ({ name }) => readSysctl(6, name, 'disable_ipv6') === 0 && !readSysctl(6, name, 'force_forwarding'),
  );
  if (ipv6.length === 0) return;
  const cure = cureBy(['net.ipv6.conf.all.forwarding=1']);
  yield { check: 'forwarding-off', problem: `IPv6 from ${namesOf(ipv6)} is not forwarded`, cure };
}

/** The higher of a link's value and that of `all` counts. On a link without an address, loose is as bad as strict. */
function* reversePathFindings(links: readonly Link[]): Generator<Finding> {
  const modeOf = (scope: string): number => readSysctl(4, scope, 'rp_filter') ?? 0;
  const filtered = links.filter(({ name, addresses }) => {
    const mode = Math.max(modeOf('all'), modeOf(name));
    const isNumbered = addresses.some(({ address }) => addressFamily(address) === 4);
    return mode === RP_FILTER.strict || (mode === RP_FILTER.loose && !isNumbered);
  });
  if (filtered.length === 0) return;
  const scopes = ['all', 'default', ...filtered.map(({ name }) => name)].filter(modeOf);
  yield {
    check: 'rp-filter',
    problem: `rp_filter drops IPv4 on ${namesOf(filtered)} when the way back leads over another link`,
    cure: cureBy(scopes.map((scope) => `net/ipv4/conf/${scope}/rp_filter=0`)),
  };
}

export function sysctlFindings(links: readonly Link[]): Finding[] {
  if (readSysctl(4, 'all', 'forwarding') !== undefined)
    return [...forwardingFindings(links), ...reversePathFindings(links)];
  const problem = 'riftd cannot read /proc/sys/net, so forwarding and rp_filter are not checked';
  return [{ check: 'sysctl-unreadable', problem, cure: 'Let the service see /proc/sys/net.' }];
}
