/** An instance as an entry of the `rift` list of ietf-rift (RFC 9719). */
import { formatSystemId } from '../../net/system-id.ts';
import type { StateNode } from '../../protocol/state.ts';
import { printable } from '../../text/printable.ts';
import type { RiftInstance } from '../instance.ts';
import { PROTOCOL_MAJOR_VERSION, PROTOCOL_MINOR_VERSION } from '../wire/schema.generated.ts';
import { databaseState } from './database-state.ts';
import { guidedOffersState } from './guided-state.ts';
import { absentInterfaceState, entryName, interfaceState } from './interface-state.ts';
import { keyValueState } from './key-value-state.ts';
import { statisticsState } from './statistics-state.ts';

function globalState({ node, ztp }: RiftInstance): StateNode {
  const { hal, hat } = ztp.result;
  return {
    'system-id': formatSystemId(node.config.systemId),
    'riftd:node-name': printable(node.config.nodeName),
    'node-level': node.level,
    'proto-major-ver': PROTOCOL_MAJOR_VERSION,
    'proto-minor-ver': PROTOCOL_MINOR_VERSION,
    hal:
      hal.level === undefined
        ? undefined
        : { 'hal-value': hal.level, 'system-ids': [...hal.systems].map(formatSystemId) },
    'miscabled-links': [...node.miscabledLinks],
    'riftd:overloaded': node.overloaded,
    'riftd:highest-adjacency': hat,
    'riftd:ztp-state': ztp.state,
  };
}

function* interfacesState(instance: RiftInstance): Generator<StateNode> {
  const absent = new Set(instance.node.config.interfaces.keys());
  // A copy, or an interface that is restarted between two pages would be listed twice.
  for (const port of [...instance.interfaces.values()]) {
    absent.delete(entryName(instance, port));
    yield interfaceState(instance, port);
  }
  for (const name of absent) yield absentInterfaceState(name);
}

export function riftState(instance: RiftInstance): StateNode {
  return {
    name: instance.node.config.name,
    global: globalState(instance),
    interfaces: { [Symbol.iterator]: () => interfacesState(instance) },
    statistics: statisticsState(instance),
    database: databaseState(instance.database, instance.node.host.clock.now()),
    'riftd:key-value-store': keyValueState(instance.keyValues),
    'riftd-guided:guided-offer': instance.guidance && guidedOffersState(instance.guidance),
  };
}
