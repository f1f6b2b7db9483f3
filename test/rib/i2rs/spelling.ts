/** The reference model's steps as YANG data, in IPv4 or IPv6. */
import { base, familyOf, group, out, ref } from './fixture.ts';
import { MAIN } from './reference-rib.ts';

const SPECIALS = { blackhole: 'discard', unreachable: 'discard-with-error', receive: 'receive' };
const DETAILED = { 'return-failure-detail': true };

export class Spelling {
  constructor(readonly ip: 'ipv4' | 'ipv6') {}

  rib = (name) => (name === MAIN ? `${this.ip}-main` : name);

  address(bits, host = 1) {
    const byte = parseInt(bits.padEnd(8, '0'), 2);
    return this.ip === 'ipv4' ? `10.${byte}.0.${host}` : `${(0xfd00 + byte).toString(16)}::${host}`;
  }

  prefix(bits) {
    if (bits === '') return this.ip === 'ipv4' ? '0.0.0.0/0' : '::/0';
    return `${this.address(bits, 0)}/${8 + bits.length}`;
  }

  input(step) {
    const rib = { 'rib-name': this.rib(step.rib) };
    const listed = (list) => ({ ...rib, ...DETAILED, routes: { 'route-list': list } });
    if (step.do === 'rib-add') return this.ribHead(step.rib, step.rpf);
    if (step.do === 'rib-delete') return { name: this.rib(step.rib) };
    if (step.do === 'route-add') return listed(step.routes.map(this.route));
    if (step.do === 'route-delete')
      return listed(step.indexes.map((index) => ({ 'route-index': `${index}` })));
    return { ...rib, ...(step.do === 'route-update' ? this.updateInput(step) : this.nexthop(step)) };
  }

  instance({ tied, limit, ribs }) {
    return {
      'interface-list': tied.map((name) => ({ name })),
      'lookup-limit': limit,
      'rib-list': Object.keys(ribs).map((name) => ({
        ...this.ribHead(name, ribs[name].rpf),
        'route-list': ribs[name].routes.map(this.route),
        'riftd-i2rs:nexthop': ribs[name].named.map(this.nexthop),
      })),
    };
  }

  private ribHead(name, rpf) {
    return { name: this.rib(name), 'address-family': familyOf(this.ip), 'ip-rpf-check': rpf };
  }

  private attributes = (preference) => ({ 'route-preference': preference, 'local-only': false });
  private tags = (tag) => ({ 'riftd-i2rs:tags': [`${tag}`] });
  private nexthop = ({ id, way }) => ({ ...(id && { 'nexthop-id': id }), ...(way && this.way(way)) });

  private route = ({ index, match, preference, tag, nexthop }) => ({
    'route-index': `${index}`,
    match: this.match(match),
    'route-attributes': this.attributes(preference),
    'route-vendor-attributes': this.tags(tag),
    nexthop: this.nexthop(nexthop),
  });

  private match({ prefix, source, link }) {
    const { ip } = this;
    if (link) return { 'interface-identifier': link };
    const to = prefix === undefined ? undefined : { [`dest-${ip}-prefix`]: this.prefix(prefix) };
    const from = source === undefined ? undefined : { [`src-${ip}-prefix`]: this.prefix(source) };
    return { [ip]: to && from ? { [`dest-src-${ip}-address`]: { ...to, ...from } } : (to ?? from) };
  }

  private way({ kind, link, gateway, address, special, rib, members }) {
    const leaf = `${this.ip}-address`;
    if (kind === 'address') return base({ [leaf]: this.address(address) });
    if (kind === 'special') return base({ special: `ietf-i2rs-rib:${SPECIALS[special]}` });
    if (kind === 'rib') return base({ 'rib-name': this.rib(rib) });
    if (kind === 'ref') return ref(members[0][0]);
    if (kind !== 'link') return group(kind, members);
    if (!gateway) return out(link);
    return base({
      [`egress-interface-${leaf}`]: { 'outgoing-interface': link, [leaf]: this.address(gateway) },
    });
  }

  private updateInput({ select, update }) {
    const change = update.nexthop
      ? { 'updated-nexthop': this.nexthop(update.nexthop) }
      : update.tag
        ? { 'updated-route-vendor-attr': this.tags(update.tag) }
        : { 'updated-route-attr': this.attributes(update.preference) };
    const list = select.indexes?.map((index) => ({ 'route-index': `${index}`, ...change }));
    if (list) return { ...DETAILED, 'input-routes': { 'route-list': list } };
    if (select.nexthop)
      return {
        ...DETAILED,
        'input-nexthop': this.nexthop(select.nexthop),
        'update-parameters-nexthop': change,
      };
    return select.tag
      ? {
          ...DETAILED,
          'input-route-vendor-attributes': this.tags(select.tag),
          'update-parameters-vendor': change,
        }
      : {
          ...DETAILED,
          'input-route-attributes': this.attributes(select.preference),
          'update-parameters': change,
        };
  }
}
