import { hostname } from 'node:os';
import { settingsOf } from '../../daemon/configuration.ts';
import type { RouterConfig } from '../../router/config.ts';
import { readText } from '../../text/decode.ts';
import { schemaRoot } from '../../yang/schema.ts';
import { validateText } from '../../yang/validate.ts';

/** The settings in a daemon's file, also of one that leaves its interfaces to `--interfaces`. */
export function routerConfigIn(path: string): RouterConfig {
  const tree = validateText(readText(path), path, schemaRoot);
  const derived = { systemId: () => 1n, hostName: hostname() };
  return settingsOf(tree, derived).router;
}
