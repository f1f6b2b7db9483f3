/** From validated data to what a node advertises: prefixes, other owners' routes and key-values. */
import { prefix } from '../../net/prefix.ts';
import { parseSystemId } from '../../net/system-id.ts';
import { bytesOf } from '../../protocol/key-chains.ts';
import type { Policies } from '../../protocol/policy-config.ts';
import type { Border, Redistribution } from '../../protocol/redistributor.ts';
import type { Entry, RiftData } from '../../yang/config-tree.ts';
import type { AdvertisedPrefix, PublishedKey } from '../config.ts';

type KeyValueData = Entry<RiftData, 'riftd:key-value'>;

const DEFAULT_PREFIX_METRIC = 1;

export function advertisedPrefixOf(data: Entry<RiftData, 'riftd:prefix'>): AdvertisedPrefix {
  const clock = data['monotonic-clock'];
  return {
    prefix: prefix(data.prefix),
    metric: data.metric ?? DEFAULT_PREFIX_METRIC,
    external: data.external ?? false,
    tags: data.tags?.map(BigInt),
    label: data.label,
    clock: clock && {
      seconds: BigInt(clock.timestamp),
      nanoseconds: clock.nanoseconds,
      transactionId: clock['transaction-id'],
    },
  };
}

export function redistributionOf(
  data: Entry<RiftData, 'riftd:redistribute'>,
  policies: Policies,
  border: Border,
): Redistribution {
  const policy = policies.chain(data['riftd-policy:policy'], data['riftd-policy:default-policy']);
  return { source: data.source, metric: data.metric, tags: data.tags?.map(BigInt), policy, border };
}

export function publishedKeyOf(data: KeyValueData): PublishedKey {
  const { direction, targets } = data;
  return {
    direction,
    key: data['key-type'] * 2 ** 24 + identifierOf(data['key-identifier']),
    value: valueOf(data),
    targets: targets?.includes('leaves') ? 'leaves' : targets?.map((id) => parseSystemId(id)!),
  };
}

/** RFC 9992 section 2.1. */
function identifierOf(identifier: number | string): number {
  if (typeof identifier === 'number') return identifier;
  const [subType, subIdentifier] = identifier.split('.');
  return Number(subType) * 2 ** 16 + Number(subIdentifier);
}

function valueOf({ value, text }: KeyValueData): Uint8Array | undefined {
  if (text !== undefined) return bytesOf(text, 'utf8');
  return value === undefined ? undefined : bytesOf(value, 'base64');
}
