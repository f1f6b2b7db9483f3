/** Whether a hello may make or keep an adjacency, and at which levels (RFC 1142 sections 8.2.4.2 and 8.4.1). */
import type { Circuit } from '../circuit.ts';
import { topologiesOf } from '../config.ts';
import { rawPdu } from '../journal.ts';
import { formatArea, formatId, type Levels } from '../wire/ids.ts';
import { type HelloHeader, type Pdu, readHello } from '../wire/pdu.ts';
import { readTlvs } from '../wire/read-tlvs.ts';
import { NLPID, RESTART_FLAG, TOPOLOGY } from '../wire/tlvs.ts';
import type { Greeting } from './adjacency.ts';

/** RFC 8706 section 3.2: a TLV with any others is ignored. */
const RESTART_FLAGS: readonly number[] = [
  0,
  ...Object.values(RESTART_FLAG),
  RESTART_FLAG.request | RESTART_FLAG.suppress,
];
/** Of a hello's addresses, so many are kept. */
const MOST_ADDRESSES = 64;

function reject(circuit: Circuit, pdu: Pdu, { source }: HelloHeader, cause: string): void {
  const { host, journal } = circuit.instance;
  const reason = `${formatId(source)} ${cause}`;
  const at = host.clock.now();
  circuit.counters.rejects++;
  if (at - (circuit.rejection?.at ?? -Infinity) > 60_000)
    host.log.info({ ...circuit.place, reason }, 'an IS-IS adjacency was refused');
  circuit.rejection = { reason, at };
  journal.notify('rejected-adjacency', circuit, () => ({
    ...rawPdu(pdu.bytes),
    reason: reason.slice(0, 255),
  }));
}

function headerFault({ settings }: Circuit, { kind }: Pdu, { circuitType }: HelloHeader): string | undefined {
  if (settings.isPointToPoint !== (kind === 'p2p-hello'))
    return `takes the link for ${settings.isPointToPoint ? 'broadcast' : 'point-to-point'}`;
  return circuitType & settings.levels ? undefined : 'runs no level that this interface runs';
}

function greetingFault(circuit: Circuit, greeting: Greeting, levels: Levels): string | undefined {
  const { config } = circuit.instance;
  const { families, isPointToPoint } = circuit.settings;
  if (greeting.source === config.systemId) return "is this router's own system ID";
  if (greeting.holdSeconds === 0) return 'has a hold time of zero';
  if (levels === 0)
    return `is in ${greeting.areas.slice(0, 3).map(formatArea).join(', ') || 'no area'}, and level 1 needs a common area`;
  // RFC 5120 section 2.2: on a LAN all must be adjacent, to agree on the DIS.
  if (!isPointToPoint) return undefined;
  if (!families.some((family) => greeting.protocols.includes(NLPID[family])))
    return 'has no address family in common';
  return topologiesOf(config, families).some((id) => greeting.topologies.includes(id))
    ? undefined
    : 'has no topology in common';
}

export function receiveHello(circuit: Circuit, pdu: Pdu, mac: string, isAuthentic: () => boolean): void {
  const { settings, instance } = circuit;
  const header = readHello(pdu);
  // Sections 9.5 to 9.7: the whole PDU is ignored, so it ends no adjacency.
  if (header.circuitType === 0) return circuit.drops.add('malformed', 'its circuit type is 0');
  const unfit = headerFault(circuit, pdu, header);
  if (unfit) {
    // Section 8.2.4.2, tables 5 to 7: a neighbor that has left our levels loses its adjacency at once.
    const known = pdu.kind === 'p2p-hello' && settings.isPointToPoint && circuit.adjacencies[0];
    if (known && known.greeting.source === header.source && isAuthentic()) known.drop(`it ${unfit}`);
    return reject(circuit, pdu, header, unfit);
  }
  const hellos = circuit.hellosAt(pdu.level);
  if (!hellos || !(header.circuitType & hellos.levels) || !isAuthentic()) return;
  const { areas, protocols, addresses, topologies, lanNeighbors, threeWay, restart, fault } = readTlvs(
    pdu.bytes,
  );
  if (fault) throw fault;
  const greeting: Greeting = {
    ...header,
    ...(settings.isPointToPoint && { circuitId: threeWay?.circuitId ?? header.circuitId }),
    mac,
    areas: areas.slice(0, instance.config.maximumAreas),
    protocols: Object.values(NLPID).filter((each) => protocols.includes(each)),
    addresses: addresses.slice(0, MOST_ADDRESSES),
    topologies:
      topologies.length === 0
        ? [TOPOLOGY.standard]
        : Object.values(TOPOLOGY).filter((id) => topologies.some((each) => each.id === id)),
  };
  const sharesArea = areas.some((area) => instance.config.areas.includes(area));
  const levels = hellos.levels & header.circuitType & (sharesArea ? 3 : 2);
  if (levels === 0) instance.journal.notify('area-mismatch', circuit, () => rawPdu(pdu.bytes));
  const cause =
    greetingFault(circuit, greeting, levels) ??
    (hellos.hasRoomFor(mac) ? undefined : 'is one neighbor too many');
  if (cause) {
    hellos.adjacencies.get(mac)?.drop(`it ${cause}`);
    return reject(circuit, pdu, header, cause);
  }
  circuit.hasHeard = true;
  hellos.receive({
    greeting,
    levels,
    lanNeighbors,
    threeWay,
    restart: restart && RESTART_FLAGS.includes(restart.flags) ? restart : undefined,
  });
}
