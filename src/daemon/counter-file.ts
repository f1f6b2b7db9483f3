/** `counters.json` in the state directory, which is read when a protocol first asks for it. */
import { join } from 'node:path';
import type { DurableCounters, Logger } from '../protocol/host.ts';
import { messageOf } from '../text/failure.ts';
import { damagedFile, readStateFile, writeStateFile } from './state-file.ts';

const FORMAT = 1;

export class CounterFile implements DurableCounters {
  private readonly file: string;
  private values: Map<string, number> | undefined;
  /** A file that cannot be read may be a later riftd's, so it is left as it is. */
  private isOurs = true;

  constructor(
    directory: string,
    private readonly log: Logger,
  ) {
    this.file = join(directory, 'counters.json');
  }

  read(name: string): number | undefined {
    return (this.values ??= this.load()).get(name);
  }

  write(name: string, value: number): void {
    const values = (this.values ??= this.load()).set(name, value);
    try {
      if (this.isOurs) writeStateFile(this.file, FORMAT, { counters: Object.fromEntries(values) });
    } catch (error) {
      this.complain(error);
    }
  }

  private load(): Map<string, number> {
    try {
      const entries = Object.entries(readStateFile(this.file, FORMAT)?.counters ?? {});
      if (!entries.every(([, value]) => Number.isSafeInteger(value))) throw damagedFile(this.file);
      return new Map(entries as [string, number][]);
    } catch (error) {
      this.isOurs = false;
      this.complain(error);
      return new Map();
    }
  }

  private complain(error: unknown): void {
    this.log.error(
      { cause: messageOf(error) },
      'sequence numbers are not kept, so after a restart they rest on the clock',
    );
  }
}
