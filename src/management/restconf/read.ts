/** GET and HEAD of data (RFC 8040 section 4.3, RFC 8527 section 3.2). */
import type { Path } from '../../protocol/operations.ts';
import { CONTENTS, DEFAULTS_MODES, type DefaultsMode, type Query } from '../datastore.ts';
import { hasEntries, schemaAt } from '../path.ts';
import { clientHas, requireUnchanged, setValidators } from './conditions.ts';
import { badRequest, noSuchData } from './errors.ts';
import { dataType, type Exchange, ietfNamespace } from './exchange.ts';
import { depthOf, oneOf, parseFields } from './parameters.ts';

/** `unified` is `/restconf/data`. */
export type Datastore = 'unified' | 'running' | 'intended' | 'operational';

export async function readData(exchange: Exchange, datastore: Datastore, path: Path): Promise<void> {
  const { request, response, service } = exchange;
  exchange.requireAcceptable();
  const query = queryOf(exchange, datastore, path);
  if (query.format === 'xml') await requireOneElement(exchange, query);
  const wrapped = query.format === 'xml' && path.length === 0;
  // Taken first, so that the data is never older than its tag.
  const revision = service.transactions.history.latest;

  for await (const page of wrapped ? inDataElement(service.read(query)) : service.read(query)) {
    if (response.destroyed) return;
    // The status waits for the first page, as there may be no such data.
    if (!response.headersSent) {
      requireUnchanged(exchange, revision, true);
      setValidators(exchange, revision);
      // State changes under the same tag, so a copy that has some is never known to be fresh.
      const fresh = query.content === 'config' && clientHas(exchange, revision);
      response.writeHead(fresh ? 304 : 200, { 'Content-Type': dataType(exchange.format) });
      if (fresh || request.method === 'HEAD') break;
    }
    await exchange.write(page);
  }
  if (!response.headersSent) throw noSuchData(path);
  response.end();
}

function queryOf(exchange: Exchange, datastore: Datastore, path: Path): Query {
  const parameters = exchange.parameters('content', 'depth', 'fields', 'with-defaults');
  const hasState = datastore === 'unified' || datastore === 'operational';
  const content = oneOf(parameters, 'content', CONTENTS) ?? 'all';
  if (!hasState && content === 'nonconfig') throw badRequest(`${datastore} holds only configuration`);
  const fields = parameters.get('fields');
  return {
    path,
    content: hasState ? content : 'config',
    format: exchange.format,
    selections: fields === undefined ? undefined : parseFields(fields, schemaAt(path)),
    depth: depthOf(parameters),
    defaults: defaultsOf(oneOf(parameters, 'with-defaults', DEFAULTS_MODES), datastore, path),
  };
}

function defaultsOf(asked: DefaultsMode | undefined, datastore: Datastore, path: Path): DefaultsMode {
  // RFC 8527 section 3.2.1: the values in use include defaults.
  if (datastore === 'operational' && (asked ?? 'explicit') === 'explicit') return 'report-all';
  // RFC 8040 section 3.5.4: so does a leaf that is read alone, in any datastore.
  return asked ?? (schemaAt(path).type ? 'report-all' : 'explicit');
}

/** An XML document has one root, so a whole list can be given only if it has a single entry. */
async function requireOneElement({ service }: Exchange, query: Query): Promise<void> {
  const node = schemaAt(query.path);
  if (!hasEntries(node) || query.path.at(-1)!.keys) return;
  let entries = 0;
  for await (const page of service.read({ ...query, selections: undefined, depth: 1 })) {
    entries += page.split(`<${node.name} xmlns=`).length - 1;
    if (entries > 1)
      throw badRequest(`${node.name} has several entries; name one, read its parent, or use JSON`);
  }
}

async function* inDataElement(pages: AsyncIterable<string>): AsyncGenerator<string, void> {
  let opening = `<data xmlns="${ietfNamespace('ietf-restconf')}">`;
  for await (const page of pages) {
    yield opening + page;
    opening = '';
  }
  yield `${opening}</data>\n`;
}
