/** The commands that read data, run actions, and follow notifications. */
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { explained, restconfInvoke, restconfRequest } from '../../management/client.ts';
import { entryStep, schemaAt } from '../../management/path.ts';
import type { Path } from '../../protocol/operations.ts';
import { parseDocument } from '../../text/document.ts';
import { BadInput, Failure } from '../../text/failure.ts';
import { loadYaml } from '../../text/on-demand.cjs';
import { printable } from '../../text/printable.ts';
import { validateDocument } from '../../yang/validate.ts';
import { resource } from '../show/data.ts';
import { type Daemon, print, printJson } from './daemon.ts';
import { dataUrl, entriesAt, resolvePath } from './user-path.ts';

export interface GetFlags {
  config?: true;
  state?: true;
  defaults?: true;
  depth?: number;
  xml?: true;
  yaml?: true;
}

export async function get(daemon: Daemon, pathText: string, flags: GetFlags): Promise<void> {
  const path = await resolvePath(pathText, daemon.get);
  const query = new URLSearchParams({ content: flags.config ? 'config' : flags.state ? 'nonconfig' : 'all' });
  if (flags.depth) query.set('depth', String(flags.depth));
  if (flags.defaults) query.set('with-defaults', 'report-all');
  const url = `${dataUrl(path)}?${query}`;
  if (flags.xml) {
    const response = await restconfRequest(daemon.socket, url, {
      accept: 'application/yang-data+xml, application/yang-data+json;q=0.1',
    });
    return explained(pipeline(response, process.stdout, { end: false }), daemon.socket);
  }
  const reply = (await daemon.get(url)) as object | undefined;
  if (!reply) throw new Failure(`there is no data at ${pathText}`);
  // Without its wrapper, the whole configuration is a file that riftd takes.
  const data: unknown = path.length === 0 ? Object.values(reply)[0] : reply;
  if (flags.yaml) process.stdout.write(loadYaml().stringify(data));
  else printJson(data);
}

function invoke(daemon: Daemon, path: Path, input?: object): Promise<unknown> {
  const url = path.length === 1 ? `/restconf/operations/${path[0]!.member}` : dataUrl(path);
  return restconfInvoke(daemon.socket, url, schemaAt(path).module, input);
}

export async function run(daemon: Daemon, pathText: string, inputText: string | undefined): Promise<void> {
  const path = await resolvePath(pathText, daemon.get);
  const operation = schemaAt(path);
  if (operation.kind !== 'action')
    throw new BadInput(`${operation.name || 'the datastore'} is not an action or an RPC`);
  const schema = operation.child('input');
  if (!schema && inputText !== undefined) throw new BadInput(`${operation.name} takes no input`);
  const output = await invoke(
    daemon,
    path,
    schema && validateDocument(parseDocument(inputText ?? '{}', 'input'), schema, 'text'),
  );
  if (output) printJson(output);
}

/** For each subject, the list in a RIFT instance, and the action on its entries. */
export const CLEARINGS = {
  neighbors: ['interfaces', 'clear-all-neighbors'],
  'spf-statistics': ['statistics/spf-statistics', 'clear-spf-statistics'],
  'interface-statistics': ['statistics/interfaces', 'clear-intf-statistics'],
  'neighbor-statistics': ['statistics/neighbors', 'clear-nbr-statistics'],
} as const;

export async function clear(
  daemon: Daemon,
  subject: keyof typeof CLEARINGS,
  key: string | undefined,
  instance: string | undefined,
): Promise<void> {
  const [place, action] = CLEARINGS[subject];
  const list = await resolvePath(
    `rift${instance === undefined ? '' : `=${encodeURIComponent(instance)}`}/${place}`,
    daemon.get,
  );
  const entries = key === undefined ? await entriesAt(list, daemon.get) : [[key]];
  for (const keys of entries)
    await invoke(daemon, [...list.slice(0, -1), entryStep(schemaAt(list), keys), { member: action }]);
  print(`Cleared ${entries.length}.`);
}

interface Streams {
  stream: { access: { encoding: string; location: string }[] }[];
}

/** One JSON object a line, until the daemon stops. */
export async function watch(daemon: Daemon, names: readonly string[]): Promise<void> {
  const streams = await resource<Streams>(
    daemon.get,
    '/restconf/data/ietf-restconf-monitoring:restconf-state/streams',
  );
  const { location } = streams!.stream[0]!.access.find(({ encoding }) => encoding === 'json')!;
  const { pathname } = new URL(location, 'http://localhost');
  const response = await restconfRequest(daemon.socket, pathname, {
    accept: 'text/event-stream',
    patient: true,
  });
  process.stderr.write('Watching for notifications.\n');
  const lines = createInterface({ input: response });
  response.on('error', () => lines.close());
  lines.on('error', () => {});
  lines.on('line', (line) => {
    if (!line.startsWith('data:')) return;
    const notification = Object.values(JSON.parse(line.slice('data:'.length)) as object)[0] as object;
    const isWanted = (member: string): boolean =>
      names.some((name) => member === name || member.endsWith(`:${name}`));
    if (names.length === 0 || Object.keys(notification).some(isWanted)) print(JSON.stringify(notification));
  });
  await new Promise((resolve) => lines.on('close', resolve));
  throw new Failure(printable(`riftd on ${daemon.socket} ended the stream`));
}
