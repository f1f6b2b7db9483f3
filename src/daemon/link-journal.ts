/** The file in the state directory that says what riftd has done to links. */
import { readFileSync, readlinkSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Journal, LinkChanges } from '../linux/interfaces/journal.ts';
import type { Logger } from '../protocol/host.ts';
import { makeDirectory } from '../text/directory.ts';
import { messageOf } from '../text/failure.ts';
import { cannotWrite, damagedFile, readStateFile, STATE_DIRECTORY_MODE } from './state-file.ts';

const FORMAT = 1;

/** Links, and what was done to them, end with their namespace or the next boot. */
function kernelIdentity(): string {
  const boot = readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
  return `${boot} ${readlinkSync('/proc/self/ns/net')}`;
}

function isEntry(entry: unknown): entry is [number, LinkChanges] {
  const [index, changes] = Array.isArray(entry) ? entry : [];
  const parts = [changes?.settings, changes?.addresses, changes?.neighbors];
  return typeof index === 'number' && parts.every((part) => part instanceof Object);
}

export function linkJournal(stateDirectory: string, log: Logger): Journal {
  const file = join(stateDirectory, 'links.json');
  return {
    load() {
      try {
        const stored = readStateFile(file, FORMAT);
        if (!stored || stored.kernel !== kernelIdentity()) return new Map();
        if (!Array.isArray(stored.links) || !stored.links.every(isEntry)) throw damagedFile(file);
        return new Map(stored.links);
      } catch (error) {
        log.warn({ cause: messageOf(error) }, 'what an earlier run did to links cannot be undone');
        return new Map();
      }
    },
    // It need not outlive a power cut, so the routing worker does not wait for the disk.
    save(changes) {
      try {
        const text = JSON.stringify({ format: FORMAT, kernel: kernelIdentity(), links: [...changes] });
        makeDirectory(stateDirectory, STATE_DIRECTORY_MODE);
        writeFileSync(`${file}.new`, `${text}\n`, { mode: 0o600 });
        renameSync(`${file}.new`, file);
      } catch (error) {
        log.warn(
          { cause: cannotWrite(file, error) },
          'a later run will not be able to undo what was done to links',
        );
      }
    },
  };
}
