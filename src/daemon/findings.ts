/** What the main thread can tell to be wrong with the state directory and the configuration's file. */
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { changesBetween } from '../management/config/diff.ts';
import type { History } from '../management/config/history.ts';
import { reconcile } from '../management/config/reconcile.ts';
import { formatPath } from '../management/path.ts';
import type { Finding } from '../protocol/monitoring.ts';
import { makeDirectory } from '../text/directory.ts';
import { Failure } from '../text/failure.ts';
import { placeCure, systemErrorText } from '../text/system-error.ts';
import type { ConfigurationSource } from './check.ts';
import { loadConfiguration } from './configuration.ts';
import { STATE_DIRECTORY_MODE } from './state-file.ts';

/** Only a write shows every cause: a quota, a mount of this process alone, or no inode left. */
export function stateDirectoryFindings(directory: string): Finding[] {
  const probe = join(directory, 'probe');
  try {
    makeDirectory(directory, STATE_DIRECTORY_MODE);
    try {
      // A commit writes up to three files, each of a block or more.
      writeFileSync(probe, Buffer.alloc(3 * 4096), { mode: 0o600 });
    } finally {
      rmSync(probe, { force: true });
    }
    return [];
  } catch (error) {
    const effects = 'Commits are refused, and a restart may drop adjacencies';
    const problem = `the state directory ${directory} cannot be written: ${systemErrorText(error)}. ${effects}`;
    const cure = placeCure(error, '--state-dir');
    return [{ check: 'state-directory', problem, cure: `${cure[0]!.toUpperCase()}${cure.slice(1)}.` }];
  }
}

async function fileFindings(source: ConfigurationSource, history: History): Promise<Finding[]> {
  const check = 'file-not-loaded';
  try {
    const tree = await loadConfiguration(source);
    if (isDeepStrictEqual(tree, history.source)) return [];
    const [first] = changesBetween(history.running, reconcile(history.running, history.source, tree));
    if (!first) return [];
    const problem = `${source.file} has changes that are not in effect, such as that of ${formatPath(first.path)}`;
    return [{ check, problem, cure: 'Run riftctl reload, which applies them, or says why it cannot.' }];
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const problem = `the file is not in effect, and the next start would fail: ${error.message}`;
    return [{ check, problem, cure: 'Correct it, and run riftctl reload.' }];
  }
}

/** Changes whenever the file does. A pipe has none, as it cannot be read twice. */
function stampOf(file: string): string | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? `${stats.ino} ${stats.ctimeMs} ${stats.size}` : undefined;
  } catch (error) {
    return systemErrorText(error);
  }
}

/** Compares the file with what runs. It may be large, and so is read only when either has changed. */
export class FileCheck {
  private latest: { key: string; findings: Promise<Finding[]> } | undefined;

  constructor(private readonly source: ConfigurationSource) {}

  async findings(history: History): Promise<Finding[]> {
    const stamp = this.source.file && stampOf(this.source.file);
    if (!stamp) return [];
    const key = `${stamp} ${history.latest.id}`;
    if (this.latest?.key !== key) this.latest = { key, findings: fileFindings(this.source, history) };
    return this.latest.findings;
  }
}
