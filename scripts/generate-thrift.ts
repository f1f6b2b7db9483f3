// Writes RIFT's types and codecs from the schema in thrift/.
import { writeFileSync } from 'node:fs';
import { generatedFiles } from './thrift/generated-files.ts';

for (const { location, text } of generatedFiles()) writeFileSync(location, text);
