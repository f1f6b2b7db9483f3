/** The rules that riftd adds to a RIFT instance, apart from those of its keys. */
import type { Instance } from './instance.ts';
import type { Predicate } from './predicate.ts';

const HIERARCHY = '../rift:node-capabilities/rift:hierarchy-indications';
const LIE_PORT = '../rift:global/rift:lie-tx-port';

function portsOf(entry: Instance): (string | undefined)[] {
  return [entry.text('rx-flood-port'), entry.parent!.text('global', 'lie-tx-port')];
}

function ownPorts(list: string, key: string): Predicate {
  return {
    expression:
      `count(../../../rt:control-plane-protocol/rift:rift/${list}[${key} = current()/${key}]` +
      `[rx-flood-port = current()/rx-flood-port or rx-flood-port = current()/${LIE_PORT} or ` +
      `${LIE_PORT} = current()/${LIE_PORT}]) = 1`,
    rule: 'an earlier instance uses the same UDP port here; give each its own lie-tx-port and rx-flood-port',
    // Refuses the same data as the expression, but points at the later entry.
    holds(node) {
      const instances = node.select(['..', '..', '..', 'control-plane-protocol', 'rift']);
      const [name, ports] = [node.text(key), portsOf(node)];
      return !instances
        .slice(0, instances.indexOf(node.parent!))
        .flatMap((instance) => instance.all(node.schema))
        .some((other) => other.text(key) === name && portsOf(other).some((port) => ports.includes(port)));
    },
  };
}

export const RIFT_PREDICATES: Readonly<Record<string, Predicate>> = {
  levelFitsHierarchy: {
    expression:
      `not(${HIERARCHY}) or (. = 24 and ${HIERARCHY} = 'top-of-fabric') or ` +
      `(. = 0 and ${HIERARCHY} != 'top-of-fabric')`,
    rule: 'configured-level contradicts hierarchy-indications: a leaf has level 0, and top-of-fabric level 24',
    holds(node) {
      const hierarchy = node.parent!.text('node-capabilities', 'hierarchy-indications');
      return hierarchy === undefined || node.value === (hierarchy === 'top-of-fabric' ? 24 : 0);
    },
  },
  interfaceHasOwnPorts: ownPorts('interfaces', 'name'),
  patternHasOwnPorts: ownPorts('interface-pattern', 'pattern'),
  hasFabricPrefix: {
    expression: ". = 'false' or ../fabric-prefix",
    rule: 'there is no fabric-prefix to advertise',
    holds: (node) => node.value === false || node.parent!.hasAny('fabric-prefix'),
  },
  timeoutHasOverload: {
    expression: 'overload or not(on-startup-timeout or immediate-timeout)',
    rule: 'a timeout has no effect without "overload: true" beside it',
    holds: (node) => node.hasAny('overload') || !node.hasAny('on-startup-timeout', 'immediate-timeout'),
  },
  publishedKeyHasValue: {
    expression:
      "value or text or (direction = 'south' and key-type = 2 and starts-with(key-identifier, '127.'))",
    rule: 'expected value or text; only the southbound tie-break key (type 2, sub-type 127) needs none',
    holds: (node) =>
      node.hasAny('value', 'text') ||
      (node.text('direction') === 'south' &&
        node.text('key-type') === '2' &&
        node.text('key-identifier')!.startsWith('127.')),
  },
  subTypeFitsKeyType: {
    expression: "contains(., '.') = (../key-type <= 2)",
    rule: 'key types 1 and 2 take a sub-type and a sub-identifier such as 127.1, and other types one number',
    holds: (node) => node.text()!.includes('.') === Number(node.parent!.text('key-type')) <= 2,
  },
  targetsAreSouthbound: {
    expression: "../direction = 'south'",
    rule: 'only a southbound key can have targets',
    holds: (node) => node.parent!.text('direction') === 'south',
  },
  leavesStandAlone: {
    expression: ". != 'leaves' or count(../targets) = 1",
    rule: '"leaves" cannot be given together with system IDs',
    holds: (node) => node.value !== 'leaves' || node.parent!.all(node.schema).length === 1,
  },
};
