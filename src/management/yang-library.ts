/** The state of ietf-yang-library (RFC 8525), from the schema table. */
import { createHash } from 'node:crypto';
import type { StateNode } from '../protocol/state.ts';
import { schemaRoot } from '../yang/schema.ts';
import type { ModuleRow } from '../yang/table.ts';

const { modules } = schemaRoot.table;
const DATASTORES = ['running', 'candidate', 'intended', 'operational'];
/** Every datastore has the same modules. */
const SET = 'all';

const revisionOf = (module: string): string => modules.find(({ name }) => name === module)!.revision;

export const LIBRARY_REVISION: string = revisionOf('ietf-yang-library');

/** Changes whenever the library does. It is also the `module-set-id`. */
export function contentId(): string {
  return createHash('sha256')
    .update(JSON.stringify([modules, DATASTORES]))
    .digest('hex')
    .slice(0, 16);
}

function entryOf({ name, revision, namespace, features, submodules }: ModuleRow): StateNode {
  return {
    name,
    revision,
    namespace,
    feature: features,
    submodule: submodules?.map((each) => ({ ...each })),
  };
}

export function libraryState(): StateNode {
  const id = contentId();
  const set = {
    name: SET,
    module: modules
      .filter((row) => row.implemented)
      .map((row) => ({ ...entryOf(row), deviation: row.deviations })),
    'import-only-module': modules.filter((row) => !row.implemented).map(entryOf),
  };
  return {
    'ietf-yang-library:yang-library': {
      'module-set': [set],
      schema: [{ name: SET, 'module-set': [SET] }],
      datastore: DATASTORES.map((name) => ({ name: `ietf-datastores:${name}`, schema: SET })),
      'content-id': id,
    },
    // Deprecated, but what clients of RFC 8040 and RFC 7950 look for.
    'ietf-yang-library:modules-state': {
      'module-set-id': id,
      module: modules.map((row) => ({
        ...entryOf(row),
        deviation: row.deviations?.map((name) => ({ name, revision: revisionOf(name) })),
        'conformance-type': row.implemented ? 'implement' : 'import',
      })),
    },
  };
}
