import type { DataTree, DataValue } from './instance.ts';
import type { SchemaNode } from './schema-node.ts';

/** Valid data as it may be shown: without its secret leaves, or the containers that held nothing else. */
export function withoutSecrets(tree: DataTree, schema: SchemaNode): DataTree {
  const shown: Record<string, DataValue | undefined> = {};
  for (const [member, value] of Object.entries(tree)) {
    const child = schema.child(member);
    if (!child || child.row.secret || value === undefined) continue;
    if (child.kind === 'list') {
      shown[member] = (value as readonly DataTree[]).map((entry) => withoutSecrets(entry, child));
    } else if (child.kind === 'container') {
      const members = withoutSecrets(value as DataTree, child);
      if (child.row.presence || Object.keys(members).length > 0) shown[member] = members;
    } else {
      shown[member] = value;
    }
  }
  return shown;
}
