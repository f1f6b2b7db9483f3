/** Every link as an entry of `ietf-interfaces` (RFC 8343), read from the kernel when its turn comes. */
import { configuredName } from '../../protocol/links.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import { formatTime } from '../../text/time.ts';
import type { KernelLinks } from '../links.ts';
import type { NetlinkChannel } from '../netlink/channel.ts';
import type { KernelLink, LinkCounters } from '../netlink/link-messages.ts';
import type { InterfaceConfig } from './config.ts';
import { Device } from './device.ts';
import { ipState } from './ip-state.ts';
import { typesOf } from './link-type.ts';

/** By `IF_OPER_*`. */
const OPER_STATUS = ['unknown', 'not-present', 'down', 'lower-layer-down', 'testing', 'dormant', 'up'];

export interface StateSources {
  readonly channel: NetlinkChannel;
  readonly links: KernelLinks;
  readonly configs: ReadonlyMap<string, InterfaceConfig>;
  readonly refusals: ReadonlyMap<number, ReadonlyMap<string, string>>;
}

interface Layers {
  readonly higher: Set<string>;
  readonly lower: Set<string>;
}

/** A bridge lies above its ports, and a VLAN above its parent. The ends of a veth pair name each other. */
function layersOf(links: readonly KernelLink[]): Map<number, Layers> {
  const byIndex = new Map(links.map((link) => [link.index, link]));
  const layers = new Map<number, Layers>(
    links.map(({ index }) => [index, { higher: new Set(), lower: new Set() }]),
  );
  const stack = (higher: KernelLink, lower: KernelLink): void => {
    layers.get(higher.index)!.lower.add(printable(lower.name));
    layers.get(lower.index)!.higher.add(printable(higher.name));
  };
  for (const link of links) {
    const [master, parent] = [byIndex.get(link.master), byIndex.get(link.parent)];
    if (master) stack(master, link);
    if (parent && link.kind !== 'veth' && parent.parent !== link.index) stack(link, parent);
  }
  return layers;
}

function countersState(counters: LinkCounters): StateNode {
  const { rxPackets, rxMulticast } = counters;
  const counter32 = (count: bigint): number => Number(BigInt.asUintN(32, count));
  return {
    'in-octets': String(counters.rxBytes),
    // Some drivers count multicasts that they never deliver.
    'in-unicast-pkts': String(rxPackets > rxMulticast ? rxPackets - rxMulticast : 0),
    'in-multicast-pkts': String(rxMulticast),
    'in-discards': counter32(counters.rxDropped + counters.rxMissed),
    'in-errors': counter32(counters.rxErrors),
    'out-octets': String(counters.txBytes),
    'out-unicast-pkts': String(counters.txPackets),
    'out-discards': counter32(counters.txDropped),
    'out-errors': counter32(counters.txErrors),
  };
}

function linkState(link: KernelLink, config: InterfaceConfig | undefined): StateNode {
  const types = typesOf(link);
  const { alias } = link;
  return {
    name: printable(link.name),
    description: alias === config?.settings.alias ? alias : printable(alias) || undefined,
    type: config && types.includes(config.type) ? config.type : types[0],
    enabled: link.enabled,
    'admin-status': link.enabled ? 'up' : 'down',
    // A driver that reports no state, like the loopback's, works all the same.
    'oper-status': link.up ? 'up' : OPER_STATUS[link.operState],
    'if-index': link.index,
    'phys-address': link.loopback ? undefined : link.hardwareAddress,
  };
}

export function* interfaceStates({ channel, links, configs, refusals }: StateSources): Generator<StateNode> {
  const histories = [...links.histories()];
  const layers = layersOf(histories.map(({ link }) => link));
  const absent = new Set(configs.keys());
  for (const { link, firstSeenAt, changedAt } of histories) {
    const { index, name } = link;
    const device = Device.read(channel, index);
    if (device?.link.name !== name) continue;
    const { counters } = device.link;
    const megabits = links.byIndex(index)?.speed;
    const state = {
      ...linkState(device.link, configs.get(configuredName(link, configs) ?? name)),
      'last-change': changedAt && formatTime(changedAt),
      'higher-layer-if': [...layers.get(index)!.higher],
      'lower-layer-if': [...layers.get(index)!.lower],
      speed: megabits && String(megabits * 1e6),
      statistics: { 'discontinuity-time': formatTime(firstSeenAt), ...(counters && countersState(counters)) },
      ...ipState(device),
      'riftd-interfaces:refusal': Array.from(refusals.get(index) ?? [], ([setting, cause]) => ({
        setting,
        cause: printable(cause),
      })),
    };
    absent.delete(name);
    yield state;
    // An entry under an alternative name has the state too, as other entries and routes refer to the link's own.
    for (const other of link.altNames ?? []) if (absent.delete(other)) yield { ...state, name: other };
  }
  for (const name of absent) yield { name, type: configs.get(name)!.type, 'oper-status': 'not-present' };
}
