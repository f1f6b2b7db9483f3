/** The texts of the modules in the library, as far as this machine has them. */
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { schemaRoot } from '../../yang/schema.ts';

export interface SchemaFile {
  readonly name: string;
  readonly revision: string;
  readonly namespace: string;
  readonly file: string;
}

/** From the bundle in dist/, or from the source. */
const OWN_FOLDER = ['../yang', '../../../yang']
  .map((folder) => resolve(import.meta.dirname, folder))
  .find((folder) => existsSync(join(folder, 'riftd.yang')));

/** Where an installation may keep the modules of the IETF and IANA, which are not part of riftd's source. */
export const PUBLISHED_FOLDER = 'published';

/** A published module counts only under the name of the very revision that riftd implements (RFC 7950 section 5.2). */
function placesOf(name: string, revision: string): string[] {
  const published = `${name}@${revision}.yang`;
  const own = OWN_FOLDER
    ? [join(OWN_FOLDER, `${name}.yang`), join(OWN_FOLDER, PUBLISHED_FOLDER, published)]
    : [];
  const searched = (process.env.YANG_PATH ?? '').split(delimiter).filter(Boolean);
  return [...own, ...searched.map((folder) => resolve(folder, published))];
}

let found: readonly SchemaFile[] | undefined;

export function schemaFiles(): readonly SchemaFile[] {
  return (found ??= schemaRoot.table.modules.flatMap((module) =>
    [module, ...(module.submodules ?? [])].flatMap(({ name, revision }) => {
      const file = placesOf(name, revision).find((place) => existsSync(place));
      return file ? { name, revision, namespace: module.namespace, file } : [];
    }),
  ));
}
