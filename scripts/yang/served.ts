import { delimiter, resolve } from 'node:path';
import { PREDICATES } from '../../src/yang/predicates.ts';
import { compileSchema, type SchemaSource } from './compile.ts';
import { emitConfigType, emitTable } from './emit.ts';

const REPOSITORY = resolve(import.meta.dirname, '../..');

/** The modules that riftd serves. */
export const SERVED: SchemaSource = {
  folders: [
    resolve(REPOSITORY, 'yang'),
    ...(process.env.YANG_PATH?.split(delimiter) ?? [resolve(REPOSITORY, '../shared/yang')]),
  ],
  modules: [
    'ietf-interfaces',
    'ietf-ip',
    'iana-if-type',
    'ietf-key-chain',
    'ietf-routing',
    'ietf-ipv4-unicast-routing',
    'ietf-ipv6-unicast-routing',
    'ietf-routing-policy',
    'riftd-policy',
    'ietf-i2rs-rib',
    'riftd-i2rs',
    'ietf-rift',
    'ietf-bfd-types',
    'ietf-bfd',
    'ietf-bfd-ip-sh',
    'ietf-rip',
    'ietf-isis',
    'riftd',
    'riftd-isis',
    'riftd-rip',
    'riftd-bfd',
    'riftd-rift',
    'riftd-interfaces',
    'riftd-guided',
    'riftd-management',
    'riftd-monitoring',
    'riftd-explain',
    'ietf-datastores',
    'ietf-yang-library',
    'ietf-restconf-monitoring',
    'riftd-restconf',
    'ietf-netconf-monitoring',
    'riftd-netconf',
  ],
  deviations: [
    'riftd-isis-deviations',
    'riftd-deviations',
    'riftd-policy-deviations',
    'riftd-i2rs-deviations',
    'riftd-interfaces-deviations',
    'riftd-key-deviations',
    'riftd-bfd-deviations',
    'riftd-rift-deviations',
    'riftd-rip-deviations',
    'riftd-netconf-deviations',
    'riftd-restconf-deviations',
  ],
  protocols: [
    'ietf-netconf',
    'ietf-netconf-with-defaults',
    'notifications',
    'ietf-restconf',
    'ietf-yang-patch',
  ],
  absentFeatures: Object.entries({
    'ietf-i2rs-rib': ['nexthop-replicate'],
    'ietf-isis': ['osi-interface', 'ldp-igp-sync', 'remote-lfa'],
    'ietf-ip': ['ipv4-non-contiguous-netmasks'],
    'ietf-bfd-types': ['demand-mode', 'echo-mode'],
    'ietf-key-chain': ['aes-cmac-prf-128', 'aes-key-wrap', 'crypto-hmac-sha-1-12', 'replay-protection-only'],
    'ietf-netconf': ['startup', 'url', 'xpath'],
  }).flatMap(([module, features]) => features.map((feature) => `${module}:${feature}`)),
  secrets: [
    'key-string/keystring',
    'key-string/hexadecimal-string',
    'security/key',
    'tie-security/key',
    'authentication/key',
    'hello-authentication/key',
    'level-1/key',
    'level-2/key',
  ],
  predicates: PREDICATES,
};

/** The text of each generated file, by its path. */
export function generateFiles(): Map<string, string> {
  const table = compileSchema(SERVED);
  return new Map([
    [resolve(REPOSITORY, 'src/yang/table.generated.ts'), emitTable(table)],
    [resolve(REPOSITORY, 'src/yang/config-tree.generated.ts'), emitConfigType(table)],
  ]);
}
