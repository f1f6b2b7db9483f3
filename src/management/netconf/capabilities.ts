/** What the hello announces. Modules of YANG 1.1 are found through the library (RFC 7950 section 5.6.4). */
import { schemaRoot } from '../../yang/schema.ts';
import { DEFAULTS_MODES } from '../datastore.ts';
import { contentId, LIBRARY_REVISION } from '../yang-library.ts';
import { BASE, MONITORING, WITH_DEFAULTS } from './namespaces.ts';

export const BASE_1_0 = 'urn:ietf:params:netconf:base:1.0';
export const BASE_1_1 = 'urn:ietf:params:netconf:base:1.1';

export const DATASTORES = ['running', 'candidate'] as const;
export type Datastore = (typeof DATASTORES)[number];

const revisionOf = (module: string): string =>
  schemaRoot.table.modules.find(({ name }) => name === module)!.revision;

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

export const CAPABILITIES: readonly string[] = [
  BASE_1_0,
  BASE_1_1,
  ...OPTIONS.map((option) => `urn:ietf:params:netconf:capability:${option}`),
  `${BASE}?module=ietf-netconf&revision=2011-06-01&features=writable-running,candidate,confirmed-commit,rollback-on-error,validate`,
  `${WITH_DEFAULTS}?module=ietf-netconf-with-defaults&revision=2011-06-01`,
  `${MONITORING}?module=ietf-netconf-monitoring&revision=${revisionOf('ietf-netconf-monitoring')}&deviations=riftd-netconf-deviations`,
];
