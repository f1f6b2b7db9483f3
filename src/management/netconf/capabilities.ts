/** What the hello announces. */
import { schemaRoot } from '../../yang/schema.ts';
import type { ModuleRow } from '../../yang/table.ts';
import { DEFAULTS_MODES } from '../datastore.ts';
import { contentId, LIBRARY_REVISION } from '../yang-library.ts';

export const BASE_1_0 = 'urn:ietf:params:netconf:base:1.0';
export const BASE_1_1 = 'urn:ietf:params:netconf:base:1.1';

export const DATASTORES = ['running', 'candidate'] as const;
export type Datastore = (typeof DATASTORES)[number];

const OPTIONS = [
  'writable-running:1.0',
  'candidate:1.0',
  'confirmed-commit:1.0',
  'confirmed-commit:1.1',
  'rollback-on-error:1.0',
  'validate:1.0',
  'validate:1.1',
  'notification:1.0',
  'interleave:1.0',
  `yang-library:1.0?revision=${LIBRARY_REVISION}&module-set-id=${contentId()}`,
  `with-defaults:1.0?basic-mode=explicit&also-supported=${DEFAULTS_MODES.filter((mode) => mode !== 'explicit').join()}`,
];

/** RFC 6020 section 5.6.4. */
function moduleCapability({ namespace, name, revision, features, deviations }: ModuleRow): string {
  const lists = Object.entries({ features, deviations }).map(([key, names]) =>
    names ? `&${key}=${names.join()}` : '',
  );
  return `${namespace}?module=${name}&revision=${revision}${lists.join('')}`;
}

export const CAPABILITIES: readonly string[] = [
  BASE_1_0,
  BASE_1_1,
  ...OPTIONS.map((option) => `urn:ietf:params:netconf:capability:${option}`),
  // RFC 7950 section 5.6.4 leaves modules of YANG 1.1 to the library. But libnetconf2 2.0 asks for that with <get-data>
  // whenever it has ietf-netconf-nmda itself, and when refused knows only the modules that are named here.
  ...schemaRoot.table.modules.filter(({ implemented }) => implemented).map(moduleCapability),
];
