/** An IS-IS PDU as JSON. What the PDU does not have is left out. */
import { hasValidChecksum } from '../../isis/wire/checksum.ts';
import { formatArea, formatId, levelsIn } from '../../isis/wire/ids.ts';
import {
  LSP_FIELD,
  LSP_FLAG,
  type LspVersion,
  type Pdu,
  readHello,
  readSnp,
  readVersion,
} from '../../isis/wire/pdu.ts';
import type { NeighborEntry, PrefixEntry, Tlvs } from '../../isis/wire/tlvs.ts';
import { formatAddress } from '../../net/address.ts';
import { formatPrefix } from '../../net/prefix.ts';

export function checksumVerdict(lsp: Buffer): 'valid' | 'wrong' | 'absent' {
  if (hasValidChecksum(lsp)) return 'valid';
  // RFC 1142 section 7.3.16.4: a purge has lost the body that its checksum covered.
  return readVersion(lsp).lifetime === 0 ? 'absent' : 'wrong';
}

function versionFields({ id, sequence, lifetime, checksum }: LspVersion): object {
  return { lsp_id: formatId(id), sequence, remaining_lifetime: lifetime, checksum };
}

function ownFields(pdu: Pdu): object {
  if (pdu.kind === 'lsp') {
    const flags = pdu.bytes[LSP_FIELD.flags]!;
    return {
      ...versionFields(readVersion(pdu.bytes)),
      checksum_verdict: checksumVerdict(pdu.bytes),
      flags,
      overload: (flags & LSP_FLAG.overload) > 0,
      attached: (flags & LSP_FLAG.attached) > 0,
    };
  }
  if (pdu.kind === 'csnp' || pdu.kind === 'psnp') {
    const { source, range } = readSnp(pdu);
    return { source_id: formatId(source), range: range?.map(formatId) };
  }
  const { source, circuitType, holdSeconds, priority, lanId, circuitId } = readHello(pdu);
  return {
    source_id: formatId(source),
    circuit_levels: levelsIn(circuitType),
    holding_time: holdSeconds,
    priority,
    lan_id: lanId && formatId(lanId),
    local_circuit_id: circuitId,
  };
}

export function headerFields(pdu: Pdu): object {
  return {
    level: pdu.kind === 'p2p-hello' ? undefined : pdu.level,
    length: pdu.bytes.length,
    maximum_areas: pdu.maximumAreas,
    ...ownFields(pdu),
  };
}

function neighborFields({ tlv, topology, node, metric, subTlvs }: NeighborEntry): object {
  return { tlv, topology, neighbor: formatId(node), metric, sub_tlvs: subTlvs };
}

function prefixFields(entry: PrefixEntry): object {
  const { flags, tags, tags64, ipv4Source, ipv6Source, unknown } = entry.attributes ?? {};
  return {
    tlv: entry.tlv,
    topology: entry.topology,
    prefix: formatPrefix(entry.prefix),
    metric: entry.metric,
    down: entry.isDown,
    external: entry.isExternal,
    external_metric: entry.hasExternalMetric || undefined,
    flags,
    tags,
    tags64,
    ipv4_source: ipv4Source && formatAddress(ipv4Source),
    ipv6_source: ipv6Source && formatAddress(ipv6Source),
    sub_tlvs: unknown,
  };
}

export function tlvFields(tlvs: Tlvs): object {
  const { threeWay, restart, ipv4RouterId, ipv6RouterId } = tlvs;
  const fields = {
    areas: tlvs.areas.map(formatArea),
    protocols: tlvs.protocols,
    hostname: tlvs.hostname,
    addresses: tlvs.addresses.map(formatAddress),
    ipv4_router_id: ipv4RouterId && formatAddress(ipv4RouterId),
    ipv6_router_id: ipv6RouterId && formatAddress(ipv6RouterId),
    buffer_size: tlvs.bufferSize,
    topologies: tlvs.topologies.map(({ id, isOverloaded, isAttached }) => ({
      id,
      overload: isOverloaded,
      attached: isAttached,
    })),
    lan_neighbors: tlvs.lanNeighbors,
    three_way: threeWay && {
      state: threeWay.state,
      circuit_id: threeWay.circuitId,
      neighbor: threeWay.neighbor && formatId(threeWay.neighbor),
      neighbor_circuit_id: threeWay.neighborCircuitId,
    },
    restart: restart && {
      flags: restart.flags,
      remaining_time: restart.remainingSeconds,
      neighbor: restart.neighbor && formatId(restart.neighbor),
    },
    purge_originators: tlvs.purgers?.map(formatId),
    capabilities: tlvs.capabilities.map(({ routerId, flags, subTlvs }) => ({
      router_id: formatAddress(routerId),
      flags,
      sub_tlvs: subTlvs,
    })),
    neighbors: tlvs.neighbors.map(neighborFields),
    prefixes: tlvs.prefixes.map(prefixFields),
    lsp_entries: tlvs.lspEntries.map(versionFields),
    unknown: tlvs.unknown,
  };
  return Object.fromEntries(
    Object.entries(fields).filter(([, value]) => !Array.isArray(value) || value.length > 0),
  );
}
