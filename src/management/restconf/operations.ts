/** RPCs and actions (RFC 8040 section 3.6). */
import { NoSuchTarget, type Path } from '../../protocol/operations.ts';
import { schemaRoot, type SchemaNode } from '../../yang/schema.ts';
import { jsonText } from '../json-text.ts';
import { schemaAt } from '../path.ts';
import { conditional } from '../view.ts';
import { xmlOf } from '../xml-text.ts';
import { inputIn, parseBody } from './body.ts';
import { instanceIdentifier, RestconfError } from './errors.ts';
import { type Exchange, ietfNamespace } from './exchange.ts';
import { splitRouteBatch } from './route-batch.ts';

/** NETCONF's own operations need its sessions. */
export const RPCS: readonly SchemaNode[] = [...schemaRoot.children.values()].filter(
  ({ kind, module }) => kind === 'action' && !module.startsWith('ietf-netconf'),
);

/** Section 3.3.2. */
export function listOperations(exchange: Exchange): void {
  exchange.parameters();
  exchange.requireAcceptable();
  if (exchange.format === 'json') {
    const members = Object.fromEntries(RPCS.map(({ member }) => [member, [null]]));
    return exchange.sendDocument(200, 'ietf-restconf:operations', members);
  }
  const elements = RPCS.map((rpc) => xmlOf(rpc, {})).join('');
  exchange.send(200, `<operations xmlns="${ietfNamespace('ietf-restconf')}">${elements}</operations>\n`);
}

export async function invoke(exchange: Exchange, path: Path): Promise<void> {
  exchange.parameters();
  exchange.requireAcceptable();
  const chunks = await exchange.readBody();
  const { body = Buffer.concat(chunks), batch } =
    (exchange.contentType.endsWith('json') && splitRouteBatch(path, chunks)) || {};
  const input = inputIn(parseBody(exchange, body), path);
  const members = await exchange.service
    .invoke({ path, input, batch }, exchange.client)
    .catch((error: unknown) => {
      if (!(error instanceof NoSuchTarget)) throw error;
      throw new RestconfError(404, 'invalid-value', error.message, {
        path: instanceIdentifier(path.slice(0, -1)),
      });
    });
  const node = schemaAt(path).child('output');
  const output = conditional({ ...members }, []);
  const text =
    node &&
    (exchange.format === 'xml'
      ? xmlOf(node, output)
      : [...jsonText(`${node.module}:output`, output)].join(''));
  if (text) exchange.send(200, text);
  else exchange.response.writeHead(204).end();
}
