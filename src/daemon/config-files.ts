/** The configuration's history in the state directory: `ledger.json`, and a file for each tree that it names. */
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type ConfigStore, type Ledger, type TreeName, treeNamesOf } from '../management/config/store.ts';
import { Failure } from '../text/failure.ts';
import type { DataTree } from '../yang/instance.ts';
import { readStateFile, writeStateFile } from './state-file.ts';

const FORMAT = 1;

export class ConfigFiles implements ConfigStore {
  private readonly directory: string;

  constructor(stateDirectory: string) {
    this.directory = join(stateDirectory, 'configuration');
  }

  readLedger(): Ledger | undefined {
    const stored = this.read('ledger');
    if (!stored) return undefined;
    const { revisions, source, fallback } = stored as Partial<Ledger>;
    if (!Array.isArray(revisions) || revisions.length === 0 || typeof source !== 'number')
      throw this.damaged('ledger');
    return { revisions, source, fallback };
  }

  readTree(name: TreeName): DataTree {
    const data = this.read(name)?.data;
    if (typeof data !== 'object' || data === null) throw this.damaged(name);
    return data as DataTree;
  }

  write(ledger: Ledger, trees: ReadonlyMap<TreeName, DataTree>): void {
    for (const [name, data] of trees) writeStateFile(this.fileOf(name), FORMAT, { data });
    writeStateFile(this.fileOf('ledger'), FORMAT, { ...ledger });
    const named = new Set([...treeNamesOf(ledger)].map((name) => `${name}.json`));
    for (const file of readdirSync(this.directory)) {
      if (/^(revision|source)-\d+\.json(\.new)?$/.test(file) && !named.has(file))
        rmSync(join(this.directory, file), { force: true });
    }
  }

  private read(name: TreeName | 'ledger'): ReturnType<typeof readStateFile> {
    return readStateFile(this.fileOf(name), FORMAT, () => this.damaged(name));
  }

  private fileOf(name: TreeName | 'ledger'): string {
    return join(this.directory, `${name}.json`);
  }

  private damaged(name: TreeName | 'ledger'): Failure {
    return new Failure(
      `${this.fileOf(name)} is missing or damaged; restore it, or move ${this.directory} away to start without the edits made at run time`,
    );
  }
}
