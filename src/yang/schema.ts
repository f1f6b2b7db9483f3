/** The schema that riftd serves. */
import { SchemaNode } from './schema-node.ts';
import { SCHEMA_TABLE } from './table.generated.ts';

export type { SchemaNode };

/** Its children are the top-level nodes and notifications, by `module:name`. */
export const schemaRoot: SchemaNode = new SchemaNode(SCHEMA_TABLE);
