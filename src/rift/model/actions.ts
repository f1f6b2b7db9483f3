/** The clear actions of ietf-rift. */
import { parseSystemId } from '../../net/system-id.ts';
import { namesOf } from '../../protocol/links.ts';
import { NoSuchTarget, type Path } from '../../protocol/operations.ts';
import { printable } from '../../text/printable.ts';
import type { RiftInstance } from '../instance.ts';
import type { RiftInterface } from '../interface.ts';
import type { SpfDirection } from '../statistics/routing.ts';

/** `keys` are those of the lists below the instance. */
type Action = (instance: RiftInstance, ...keys: string[]) => void;

const CLEARED = 'an operator cleared the neighbor';

function found<Entry>(entry: Entry | undefined, complaint: string): Entry {
  if (entry === undefined) throw new NoSuchTarget(printable(complaint));
  return entry;
}

function interfaceNamed({ interfaces }: RiftInstance, name: string): RiftInterface {
  const port = [...interfaces.values()].find(({ link }) => namesOf(link).map(printable).includes(name));
  return found(port, `RIFT does not run on ${name}`);
}

const ACTIONS: Readonly<Record<string, Action>> = {
  'clear-neighbor': (instance, name, systemId) => {
    const port = interfaceNamed(instance, name);
    const isThere = port.lie.neighbor?.systemId === parseSystemId(systemId);
    found(isThere ? port : undefined, `${systemId} is no neighbor on ${name}`).reset(CLEARED);
  },
  'clear-all-neighbors': (instance, name) => interfaceNamed(instance, name).reset(CLEARED),
  'clear-spf-statistics': ({ routing }, direction) => routing.statistics.clearSpf(direction as SpfDirection),
  'clear-intf-statistics': (instance, name) => interfaceNamed(instance, name).clearStatistics(),
  'clear-nbr-statistics': ({ node }, systemId) =>
    found(
      node.neighborRecords.bySystemId.get(parseSystemId(systemId)!),
      `there are no statistics of ${systemId}`,
    ).clear(),
};

export function isRiftAction(path: Path): boolean {
  return path.some(({ member }) => member === 'ietf-rift:rift');
}

export function invokeRiftAction(
  running: readonly { readonly protocolName: string; readonly instance: RiftInstance }[],
  path: Path,
): undefined {
  const [type, protocol, name, ...keys] = path.flatMap((step) => step.keys ?? []);
  const { instance } = found(
    running.find(
      (each) =>
        type === 'ietf-rift:rift' &&
        each.protocolName === protocol &&
        each.instance.node.config.name === name,
    ),
    `the protocol ${protocol} has no RIFT instance ${name}`,
  );
  ACTIONS[path.at(-1)!.member]!(instance, ...keys);
}
